"""Words that hint at a column's role."""

import re


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


LABEL = _words("label labels class classes target y klasse classe clase classlabel класс 类别")
LABEL_LIKE = _words(
    "group groups category type species outcome diagnosis variety cultivar condition status "
    "phenotype genotype treatment response result disease tumour tumor subtype cluster movement "
    "kind gruppe groupe grupo art sorte espèce especie kategorie catégorie categoria diagnose "
    "survived churn fraud failure verdict decision"
)
RARELY_LABEL = _words(
    "sex gender batch site operator plate run year month day age date time note notes comment "
    "comments remark remarks unit units replicate rep fold count"
)

BOOKKEEPING = _words("batch plate replicate fold")
TRAIN = _words("train training learn calibration cal")
TEST = _words("test testing holdout hold-out")
VALIDATION = _words("val valid validation dev")
YES, NO = _words("1 1.0 true t yes y"), _words("0 0.0 false f no n")
SUMMARY = _words("total totals sum mean average avg median sd std stdev min max count summe gesamt")
SURELY_ID = _words("id index idx rowid sample sampleid subject patient participant unnamed")
_ID = _words(
    "id ids index idx row rowid rowname rownames no nr sample samples sampleid name names subject "
    "patient participant case specimen record obs observation key"
)
_ID_ENDINGS = _words("id no nr name number code names")


def tokens(name: str) -> list[str]:
    """ "SampleID_2" gives sample, id, 2."""
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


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
