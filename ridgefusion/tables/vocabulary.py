"""Words that hint at a column's role."""

import re


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


LABEL = word_set("label labels class classes target y klasse classe clase classlabel класс 类别")
LABEL_LIKE = word_set(
    "group groups category type species outcome diagnosis variety cultivar condition status "
    "phenotype genotype treatment response result disease tumour tumor subtype cluster movement "
    "kind gruppe groupe grupo art sorte espèce especie kategorie catégorie categoria diagnose "
    "survived churn fraud failure verdict decision"
)
RARELY_LABEL = word_set(
    "sex gender batch site operator plate run year month day age date time note notes comment "
    "comments remark remarks unit units replicate rep fold count"
)
REMARKS = word_set("note notes comment comments remark remarks description annotation memo")

TRAIN = word_set("train training learn calibration cal")
TEST = word_set("test testing holdout hold-out")
VALIDATION = word_set("val valid validation dev")
YES, NO = word_set("1 1.0 true t yes y"), word_set("0 0.0 false f no n")
SUMMARY = word_set(
    "total totals sum mean average avg median sd std stdev min max minimum maximum count summe "
    "gesamt cv rsd sem lod loq lloq uloq"
)
_AMOUNTS = word_set(
    "intensity intensities abundance abundances area areas quantity amount concentration conc "
    "signal expression value npx ct cq rfu mfi tpm"
)
_ADJUSTED = word_set("lfq maxlfq normalized normalised norm corrected")
_BY_PRODUCTS = word_set("ratio ratios cv sd count counts grouped scaled threshold p q")
QUANTITIES = _AMOUNTS | word_set("lfq maxlfq ibaq baq height count counts reads fpkm rpkm cpm")
SURELY_ID = word_set("id index idx rowid sample sampleid subject patient participant unnamed")
_ID = word_set(
    "id ids index idx row rowid rowname rownames no nr sample samples sampleid name names subject "
    "patient participant case specimen record obs observation key"
)
_ID_ENDINGS = word_set("id no nr name number code names")


def _any_of(text: str) -> str:
    return f"(?:{'|'.join(text.split())})"


# These match a name with its gaps closed up, so that run_order, RunOrder and RUNORDER are alike.
_NUMBERING = _any_of(
    "id ids identifier no nr num number numero nummer code name index idx key barcode tag uid n "
    "编号 番号 号 номер"
)
_BEING = _any_of(
    "subject subj sbj patient participant proband volunteer person individual indiv donor "
    "respondent speaker talker writer signer athlete player infant student animal mouse rat pig "
    "cow dog horse sheep monkey bird molecule eartag sujet sujeto sujeito soggetto paciente "
    "paziente pacjent patiënt participante individu individuo teilnehmer versuchsperson maus "
    "souris raton ratón hasta denek пациент испытуемый 患者 病人 受试者 被试 被験者 个体 個体"
)
# Alone, these may as well be a measurement or a category.
_TWO_FACED = _any_of("sub pat pt ppt ind vp tier child fish user subjects patients mice")
_SUBJECT = re.compile(
    rf"(?:study|unique|anon|test|u|(?:id|code|name|numero|nr)(?:de|del|du)?)?{_BEING}(?:en)?"
    rf"{_NUMBERING}*|{_TWO_FACED}(?:id|no|nr|num|number|nummer)|pid|ptid|mrn|eid|iid"
)
_THING = re.compile(
    _any_of(
        "sample specimen case plant tree leaf fruit cell compound mol file filename image sub pt "
        "ind vp tier child fish user family"
    )
    + f"{_NUMBERING}*"
)
_BATCH = _any_of("batch plate run lane chip flowcell slide lot tray box rack")
_PLACE = _any_of("site centre center hospital lab operator technician instrument scanner machine")
_REPEAT = _any_of(
    "replicate replication repl rep repetition repeat recording specimen trial session scan take "
    "injection inj acquisition measurement fold vial well serial sequence seq"
)
_KIND_OF = _any_of("tech technical bio biological cv analytical analysis sample extraction ms")
_BOOKKEEPING = re.compile(
    rf"{_KIND_OF}?(?:(?:{_BATCH}|(?!measurement$){_REPEAT})+(?:order|position|{_NUMBERING})*|order)"
    rf"|(?:sample|visit|record|row|case|image|file|frame|subject|patient)(?!n$){_NUMBERING}"
    rf"|orderof(?:{_BATCH}|{_REPEAT})"
)
_BATCH_LIKE = re.compile(rf"(?:{_KIND_OF}|seq|sequencing|study)?(?:{_BATCH}|{_PLACE}){_NUMBERING}*")
_DEMOGRAPHIC = word_set("age alter edad âge sex gender geschlecht sexe sexo bmi")
_COVARIATE = re.compile("|".join(_DEMOGRAPHIC), re.IGNORECASE)  # quick, for 60,000 genes
_RECORD = re.compile(r"(?i)(diagnostics|metadata|general_info|(file|path)name|executiontime)[_.]")
_OCCASION = re.compile(rf"{_BATCH}|{_PLACE}|{_REPEAT}|day|week|month|year|time|visit|dose|group")
_STEP = re.compile(rf"{_BATCH}|{_REPEAT}|day|week|month|year|time(point)?|visit|order")
_TOKEN, _HUMP = re.compile(r"[^\W\d_]+|\d+"), re.compile(r"(?<=[a-z])(?=[A-Z])")


def tokens(name: str) -> list[str]:
    """ "SampleID_2" gives sample, id, 2."""
    return _TOKEN.findall(_HUMP.sub(" ", name).lower())


def names_an_id(name: str) -> bool:
    words = tokens(name)
    if not words:
        return name.strip() == "#"
    if words[0] == "unnamed" or words[-1] == "id":
        return True
    return words[0] in _ID and all(word in _ID_ENDINGS for word in words[1:])


def label_hint(name: str) -> int:
    """3 for "class", 2 for "species", 1 for "cell type", -1 for "batch", else 0."""
    words = tokens(name)
    if "".join(words) in LABEL:
        return 3
    if "".join(words) in LABEL_LIKE:
        return 2
    if any(word in LABEL | LABEL_LIKE for word in words if word != "y"):
        return 1
    return -1 if any(word in RARELY_LABEL for word in words) else 0


def closed_up(name: str) -> str:
    return "".join(tokens(name[:80]))


def subject_hint(name: str) -> int:
    """3 for "patient_id", 2 for "patient", 1 for "id" or "specimen", else 0."""
    word = closed_up(name)
    if _SUBJECT.fullmatch(word):
        return 2 if re.fullmatch(_BEING, word) and "#" not in name else 3
    return int(names_an_id(name) or bool(_THING.fullmatch(word)))


def names_bookkeeping(name: str) -> bool:
    """Whether it says when or where a row was measured, rather than what was found."""
    return bool(_BOOKKEEPING.fullmatch(closed_up(name)))


def names_a_check(name: str) -> bool:
    """Whether it holds the verdict of a quality control."""
    return bool({"qc", "warning", "warnings"} & {*tokens(name)}) or closed_up(name).endswith("qc")


def names_a_record(name: str) -> bool:
    """Whether its prefix marks it as a program's record of the file, whatever its values."""
    return bool(_RECORD.match(name))


def names_a_batch(name: str) -> bool:
    return bool(_BATCH_LIKE.fullmatch(closed_up(name))) or "batch" in name.lower()


def names_a_covariate(name: str) -> bool:
    """Whether a numeric column describes the subject, which its values alone cannot show."""
    return len(name) < 40 and bool(_COVARIATE.match(name)) and tokens(name)[0] in _DEMOGRAPHIC


def names_a_design_number(name: str) -> bool:
    """Whether it may number the samples, their repeats or their times."""
    words = tokens(name)
    is_numbering = any(word in SURELY_ID or word in _ID_ENDINGS for word in words[-1:])
    return is_numbering or any(word == "id" or _STEP.fullmatch(word) for word in words)


def amount_rank(name: str) -> int | None:
    """How fit a quantity of this name is to analyse. None if it names no quantity."""
    words = {*tokens(name)}
    if not words & QUANTITIES:
        return None
    return 2 * bool(words & _ADJUSTED) + bool(words & _AMOUNTS) - 4 * bool(words & _BY_PRODUCTS)


def names_an_occasion(word: str) -> bool:
    return bool(_OCCASION.fullmatch(word))
