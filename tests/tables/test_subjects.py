import json

import numpy as np
import pandas as pd
import pytest

from ridgefusion import read_table
from ridgefusion.tables import schema_of
from tests.tables import made_up
from tests.tables.writing import notes, workbook

SUBJECT, REPEAT = np.repeat(np.arange(16), 4), np.tile(np.arange(4), 16)


def study(likeness=2.0, classes=SUBJECT % 2, **columns):
    """Sixteen subjects of four rows, behind the given columns."""
    rng = np.random.default_rng(0)
    X = rng.normal(size=(64, 8)) + likeness * rng.normal(size=(16, 8))[SUBJECT]
    measured = pd.DataFrame(X.round(3)).add_prefix("x")
    return pd.concat([pd.DataFrame(columns), measured], axis=1).assign(**{"class": classes})


def read(frame, header=True, **options):
    return read_table(frame.to_csv(index=False, header=header).encode(), **options)


def ids(form, subjects=SUBJECT):
    pairs = zip(subjects, REPEAT, strict=True)
    return [form.format(s=s + 1, r=r + 1, letter="abcd"[r]) for s, r in pairs]


def remedied(table, start):
    note = next(note for note in table.notes if start in note)
    return next(each for each in note.remedies if "label" not in each.changes).changes


def assert_found(table):
    assert made_up.outcome(table, SUBJECT) == "found"
    assert len(table.features) == 8


@pytest.mark.parametrize("name", [*made_up.SUBJECT_NAMES, "患者编号", "Tier-Nr", "ID", "vzorek"])
def test_by_name(name):
    table = read(study(**{name: SUBJECT + 100}))
    assert_found(table)
    assert table.roles[name] == "subject"
    assert "16 subjects, 4 rows each, kept together" in notes(table)


@pytest.mark.parametrize("form", [*made_up.STEMS, "{s}.{r}", "site1_P{s}_v{r}"])
@pytest.mark.parametrize("classes", [SUBJECT % 2, REPEAT % 2], ids=["nested", "paired"])
def test_by_stem(form, classes):
    table = read(study(classes=classes, id=ids(form)))
    assert_found(table)
    assert table.ids.tolist() == ids(form)


def test_sessions_stay_within_their_subject():
    names = [f"P{s}_{'xy'[r // 2]}_{r % 2}" for s, r in zip(SUBJECT, REPEAT, strict=True)]
    assert_found(read(study(file=names)))
    assert_found(read(study(file=names, classes=REPEAT // 2)))


@pytest.mark.parametrize(
    ("likeness", "classes"), [(0, SUBJECT // 8), (0, SUBJECT % 2), (2, REPEAT % 2)]
)
def test_from_the_values_alone(likeness, classes):
    frame = study(likeness, classes, first=SUBJECT + 1)
    assert_found(read(frame, header=False))
    assert_found(read(frame.assign(first=ids("MOL-{s}")), header=False))


def test_names_of_subjects_are_not_the_label():
    table = read(study(a=ids("MOL-{s}"), b=ids("M{s}_{r}")), header=False)
    assert (table.label, table.roles["column 1"]) == ("column 11", "subject")
    assert read(study(donor=ids("D{s}")).rename(columns={"class": "sick"})).label == "sick"
    assert read(study(subject=ids("s{s}")).drop(columns="class")).label == "subject"


@pytest.mark.parametrize(("name", "form"), [("patient", "P{s}"), ("MouseID", "30{s}_{r}")])
def test_a_remedy_undoes_it_and_another_sets_it_again(name, form):
    frame = study(**{name: ids(form), "tube": ids("T{s}-{r}")})
    undone = read(frame, **remedied(read(frame), "kept together"))
    assert undone.groups is None
    assert [note.code for note in undone.notes if "Some rows share" in note] == ["dismissed"]
    assert_found(read(frame, **remedied(undone, "Some rows share")))
    assert made_up.outcome(read(frame, roles={name: "id"})) == "warned"


def test_the_user_can_set_what_the_data_do_not_show():
    frame = study(0, np.random.default_rng(1).integers(2, size=64), tube=ids("T{s}-{r}"))
    assert read(frame).groups is None
    assert_found(read(frame, roles={"tube": "subject"}))
    plain = read(frame.assign(tube=ids("T{r}{s}")).iloc[::4], roles={"tube": "subject"})
    assert len({*plain.groups}) == 16


def test_no_column_of_subjects_is_a_feature():
    frame = study(mouse=SUBJECT * 7 % 16, nickname=ids("m{s}"), cage=SUBJECT // 2 * 1.5)
    table = read(frame, roles={"cage": "subject"}, categories=True)
    assert len({*table.groups}) == 8
    assert len(table.features) == 8


def test_where_unsure_it_warns_and_asks():
    table = read(study(classes=REPEAT % 2, vzorek=SUBJECT + 1))
    assert made_up.outcome(table) == "warned"
    assert remedied(table, "Some rows share") == {"roles": {"vzorek": "subject"}}


def test_replicates_with_no_column_get_a_warning():
    def warns(likeness, **columns):
        frame = study(likeness, **columns)
        wide = frame.join(frame.filter(like="x").pow(3).add_suffix(" cubed"))
        return any(note.code == "replicates" for note in read(wide).notes)

    assert (warns(5), warns(0), warns(5, patient=SUBJECT)) == (True, False, False)


def test_a_stem_that_spells_the_class_is_no_subject():
    classes = np.repeat(["HELA", "HELA_DRUG7", "KO3", "KO3_DRUG7"], 16)
    names = [f"{label}_{row % 16}" for row, label in enumerate(classes)]
    assert read(study(0, classes, sample=names)).groups is None


def test_a_stem_does_not_join_two_animals_by_their_week():
    names = [f"{'FM'[s // 8]}{s % 8}_{4 * r:02}" for s, r in zip(SUBJECT, REPEAT, strict=True)]
    assert_found(read(study(0, REPEAT, sample=names)))


def test_a_stem_that_leaves_a_class_two_subjects_is_only_offered():
    table = read(study(classes=(SUBJECT < 2) * 1, id=ids("P{s}_{r}")))
    assert made_up.outcome(table) == "warned"


def test_a_sheets_repeating_column_is_offered_and_its_matched_sets_are_used():
    frame = study(0, sample=[f"L{i * 37 % 64}" for i in range(64)])
    data, key = frame.drop(columns="class"), [f"set {'abcdefghijklmnop'[s]}" for s in SUBJECT]
    sheet = frame[["sample"]].assign(**{"class": REPEAT % 2, "MatchKey": key})
    assert_found(read(data, labels=sheet))
    sheet["class"] = np.random.default_rng(0).integers(2, size=64)
    offered = remedied(read(data, labels=sheet), "could say otherwise")
    assert_found(read(data, labels=sheet, **offered))


def test_subjects_on_another_sheet_of_the_same_length_are_offered():
    frame = study()
    people = [["Subject_index", "Age"], *([int(s), 40 + int(s)] for s in SUBJECT)]
    book = workbook(Data=[[*frame], *frame.to_numpy().tolist()], People=people)
    table = read_table(book)
    assert made_up.outcome(table) == "warned"
    assert_found(read_table(book, **remedied(table, "Some rows share")))


def test_a_blank_subject_stands_alone_in_both_files():
    frame = study(patient=["", "NA", "p1 ", *ids("P{s}")[3:]])
    table = read(frame)
    assert len({*table.groups}) == 18
    assert table.groups[2] == table.groups[3]
    assert not {*read(frame[:2], like=table).groups} & {*table.groups}


def test_new_rows_follow_the_same_stem_also_from_a_stored_schema():
    frame = study(name=ids("phon_R01_S{s:02}_{r}"))
    table = read(frame)
    schema = schema_of(table)
    assert json.loads(json.dumps(schema.stem)) == schema.stem
    new = read(frame.iloc[[5, 9], ::-1], like=schema)
    assert new.groups.tolist() == ["phon_R01_S02", "phon_R01_S03"] == table.groups[[5, 9]].tolist()
    assert new.ids.tolist() == ["phon_R01_S02_2", "phon_R01_S03_2"]
    assert read(frame.drop(columns="name"), like=table).groups is None


def test_subjects_and_labels_from_a_sheet():
    frame = study(sample=[f"L{i * 37 % 64}" for i in range(64)])
    sheet = frame[["sample", "class"]].assign(donor=ids("D{s}"), weight=SUBJECT * 0.3)
    assert_found(read(frame.drop(columns="class"), labels=sheet[::-1]))
    assert_found(read(frame, labels=sheet.drop(columns="class")))


@pytest.mark.parametrize("name", ["Dept", "patient_age", "n_patients", "pattern", "children"])
def test_names_that_only_resemble_a_subject(name):
    table = read(study(**{name: np.random.default_rng(1).integers(9, size=64)}))
    assert (table.groups, table.roles[name]) == (None, "feature")


def test_columns_with_different_gaps_are_compared_safely():
    assert_found(read(study(a=ids("A{s}"), b=["", *ids("B{s}", SUBJECT // 2)[1:]])))


@pytest.mark.parametrize("kind", made_up.PLAIN)
def test_subjects_are_not_invented(kind):
    for seed in range(4):
        data, label = made_up.without_subjects(seed, kind)
        assert made_up.outcome(read_table(data, label=label)) == "none"


@pytest.mark.parametrize("spelling", made_up.SPELLINGS)
def test_rows_that_are_alike_never_pass_in_silence(spelling):
    for seed, design in enumerate(["nested", "paired"] * 2):
        data, truth = made_up.with_subjects(seed, spelling, design)
        assert made_up.outcome(read_table(data), truth) in ("found", "warned")
