"""Labels in a second file, and matrices that have none."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from ridgefusion import InputError
from ridgefusion.tables.layout.name_groups import name_groups
from tests.tables.writing import (
    cls,
    delimited,
    feature_rows,
    gct,
    lines,
    matrix,
    notes,
    read,
    sheet,
    warnings_of,
    workbook,
)

RNG = np.random.default_rng(0)
X = RNG.poisson(RNG.lognormal(2.5, 1.5, size=40) + 2, size=(8, 40))
X[:, 0] = [0, 0, 1, 0, 1, 1, 0, 1]  # a rare gene, which looks like a row of labels
Y = ["ctl"] * 4 + ["trt"] * 4
SAMPLES = [f"{label}_{i % 4 + 1}" for i, label in enumerate(Y)]
GENES = [f"g{j}" for j in range(40)]
COUNTS = matrix(X, SAMPLES, GENES)
SHEET = sheet(SAMPLES[::-1], Y[::-1])
FRAME = pd.DataFrame(X, SAMPLES, GENES)


def assert_whole(table, y=Y):
    assert_array_equal(table.X, X)
    assert table.y.tolist() == y


def annotated(before=(), after=(), samples=SAMPLES):
    frame = pd.DataFrame({**dict(before), **dict(zip(samples, X, strict=True)), **dict(after)})
    return frame.to_csv(sep="\t", index=False)


NUMBERS = RNG.permutation(9000)[:40] + 100
MATRICES = {
    "plain": COUNTS,
    "no corner cell, from R": COUNTS.replace("gene,", "", 1),
    "a blank corner": FRAME.T.to_csv(),
    "a DataFrame": FRAME.T,
    "a workbook with a title": workbook(
        S=[["Counts"], ["gene", *SAMPLES], *feature_rows(X, GENES)]
    ),
    "featureCounts": "# Program:featureCounts v2\n"
    + annotated(
        {"Geneid": GENES, "Chr": ["1", "2"] * 20, "Start": NUMBERS, "End": NUMBERS + 9}
        | {"Strand": [*"+-"] * 20, "Length": NUMBERS},
        samples=[f"/data/run7/{name}.sorted.bam" for name in SAMPLES],
    ),
    "DESeq2": annotated(
        {"": range(1, 41), "Row.names": GENES, "baseMean": X.mean(axis=0)},
        {"log2FoldChange": RNG.normal(size=40), "padj": RNG.random(40)},
    ),
    "a class of genes": annotated({"Peptide": GENES}, {"CLASS": [*"HC"] * 20}),
    "descriptions": annotated({"Description": [f"type {j} thing" for j in NUMBERS], "ID": GENES}),
    "HTSeq's tallies": matrix(np.c_[X, X[:, 5]], SAMPLES, [*GENES, "__no_feature"]),
    "a total": matrix(np.c_[X, X.sum(axis=1)], SAMPLES, [*GENES, "Total"]),
    "controls under a plain heading": annotated({"Name": GENES, "Class": [*"HC"] * 20}),
    "calls under any heading": pd.concat(
        [FRAME.T, FRAME.T.map(lambda count: "APM"[count % 3]).add_suffix(" d")], axis=1
    ).sort_index(axis=1),
    "GCT": gct(X, SAMPLES, GENES),
}


@pytest.mark.parametrize("form", MATRICES)
def test_a_matrix_is_joined_by_name(form):
    table = read(MATRICES[form], labels=SHEET)
    assert_whole(table)
    assert (table.features, table.label) == (GENES, "condition")
    assert "Matched 8 of the table's 8 samples" in notes(table)


@pytest.mark.parametrize("form", MATRICES)
def test_a_matrix_alone_asks_for_labels_and_offers_its_names(form):
    table = read(MATRICES[form])
    assert (table.label, table.features) == (None, GENES)
    assert "8 samples in columns, and it holds no labels" in notes(table)
    (offer,) = (
        remedy for note in table.notes for remedy in note.remedies if "name group" in remedy.label
    )
    assert_whole(read(MATRICES[form], **offer.changes))


TABLE = [["id", "condition"], *zip(SAMPLES[::-1], Y[::-1], strict=True)]
SHEETS = {
    "no header": delimited(TABLE[1:]).encode(),
    "the key last": delimited([row[::-1] for row in TABLE], ";").encode(),
    "was transposed": delimited(zip(*TABLE, strict=True)).encode(),
    "R's row names": delimited([["condition"], *TABLE[1:]], " ").encode(),
    "pandas' index": pd.DataFrame({"condition": Y}, SAMPLES).to_csv().encode(),
    "row numbers too": pd.DataFrame(TABLE[1:], columns=TABLE[0]).to_csv().encode(),
    "a DataFrame": pd.DataFrame({"condition": Y}, SAMPLES),
    "a workbook's second sheet": workbook(Costs=[["a", 1], ["b", 2]], Samples=TABLE),
    "other case and marks": sheet([name.upper().replace("_", " 0") for name in SAMPLES], Y),
    "tabs, and spaces in the names": sheet(SAMPLES, Y).replace(b"_", b" ").replace(b",", b"\t"),
    "QIIME's": b"#SampleID\tcondition\n#q2:types\tcategorical\n"
    + delimited(TABLE[1:], "\t").encode(),
    "file names": sheet([f"{name}.CEL.gz" for name in SAMPLES], Y),
}


@pytest.mark.parametrize("form", SHEETS)
@pytest.mark.parametrize("data", [COUNTS, FRAME.to_csv()], ids=["columns", "rows"])
def test_every_form_of_sheet_in_either_orientation(form, data):
    assert_whole(read(data, labels=SHEETS[form]))


def test_one_workbook_may_be_both_files():
    book = workbook(Data=[["gene", *SAMPLES], *feature_rows(X, GENES)], Samples=TABLE)
    assert_whole(read(book, labels=book))


def test_names_that_r_respelled():
    names = [f"{i + 1}-{label} a" for i, label in enumerate(Y)]
    mangled = ["X" + name.replace("-", ".").replace(" ", ".") for name in names]
    table = read(matrix(X, mangled, GENES), labels=sheet(names[::-1], Y[::-1]))
    assert_whole(table)
    assert "“X1.ctl.a”, for example, was matched to “1-ctl a”" in notes(table)


def test_a_name_is_not_taken_for_a_longer_one():
    names = [f"s{number}" for number in (1, 10, 11, 12, 2, 20, 21, 22)]
    table = read(
        matrix(X, [f"{name}.bam" for name in names], GENES), labels=sheet(names[1:], Y[1:])
    )
    assert_whole(table, [None, *Y[1:]])


PATIENTS = [3, 1, 2, 4, 11, 12, 7, 8]
BY_PATIENT = sheet(range(1, 21), ["ctl"] * 4 + ["trt"] * 16)


def with_calls(rows):
    header = ["Gene Description", "Gene Accession Number"]
    header += [cell for row in rows for cell in (PATIENTS[row], "call")]
    return delimited(
        [header]
        + [
            [f"protein {j // 2}", gene, *(c for v in X[rows, j] for c in (v, "APM"[v % 3]))]
            for j, gene in enumerate(GENES)
        ]
    )


def test_numeric_names_with_calls_between_them():
    table = read(with_calls(range(8)), labels=BY_PATIENT)
    assert_whole(table)
    assert (table.features, table.ids.tolist()) == (GENES, [*map(str, PATIENTS)])
    for said in (
        "8 columns of detection calls",
        "“Gene Description”",
        "12 samples that the table lacks",
    ):
        assert said in notes(table)
    for options in ({}, {"transpose": True}):
        assert_whole(read(with_calls(range(8)), **options), [None] * 8)


@pytest.mark.parametrize("rows", [[5], [6, 0, 2]])
@pytest.mark.parametrize("labels", [None, BY_PATIENT], ids=["alone", "with the sheet"])
def test_new_samples_in_a_matrix(rows, labels):
    new = read(with_calls(rows), like=read(with_calls(range(8)), labels=BY_PATIENT), labels=labels)
    assert_array_equal(new.X, X[rows])
    assert new.ids.tolist() == [str(PATIENTS[row]) for row in rows]
    assert new.y.tolist() == [labels and Y[row] for row in rows]


@pytest.mark.parametrize("name", ["patient", "code", ""])
def test_a_numeric_key_in_rows_is_no_feature(name):
    assert_whole(read(FRAME.set_axis(PATIENTS).rename_axis(name).to_csv(), labels=BY_PATIENT))


def test_features_named_by_numbers():
    table = read(matrix(X, SAMPLES, NUMBERS, corner="x"), labels=SHEET)
    assert_whole(table)
    assert table.features == [*map(str, NUMBERS)]


def test_the_unmatched_are_named_on_both_sides():
    table = read(COUNTS, labels=sheet([*SAMPLES[:7], "lost_1"], Y))
    assert_whole(table, [*Y[:7], None])
    assert "does not list 1 sample, left unlabelled: “trt_4”" in notes(table)
    assert "lists 1 sample that the table lacks: “lost_1”" in notes(table)


def test_the_sheet_gives_label_subject_and_split_but_no_features():
    about = sheet(
        SAMPLES,
        Y,
        age=RNG.normal(50, 9, 8),
        sex=[*"FM"] * 4,
        subject=[*"aabbccdd"],
        split=["train", "train", "test", "test"] * 2,
    )
    table = read(COUNTS, labels=about, categories=True)
    assert_whole(table)
    assert table.groups.tolist() == [*"aabbccdd"]
    assert table.is_test.tolist() == [False, False, True, True] * 2
    assert_whole(read(COUNTS, labels=about, label="sex"), [*"FM"] * 4)
    assert read(COUNTS, labels=about, roles={"age": "feature"}).features == [*GENES, "age"]


def test_several_rows_of_one_sample_share_its_label_and_stay_together():
    twice = pd.concat([FRAME, FRAME + 1]).rename_axis("sample")
    table = read(twice.to_csv(), labels=SHEET)
    assert (table.y.tolist(), table.groups.tolist()) == (Y * 2, SAMPLES * 2)


def test_a_label_in_both_files_is_no_feature():
    assert_whole(read(FRAME.assign(condition=[0] * 4 + [1] * 4).to_csv(), labels=SHEET))


REFUSED = {
    "names no samples; put": lines("condition", *Y).encode(),
    "single column or row": ",".join(Y).encode(),
    "No sample name in the labels file matches": sheet([f"p{i}" for i in range(8)], Y),
    "it lists “0”, “1”": pd.DataFrame({"condition": Y}).to_csv().encode(),
    "lists “ctl_1” more than once": sheet([*SAMPLES, "ctl_1"], [*Y, "trt"]),
    "has 7 labels but the table has 8": cls(Y[1:]),
    "announces 9 samples but labels 8": cls(Y).replace(b"8", b"9"),
    "continuous": b"#numeric\n#dose\n1 2 3 4 5 6 7 8\n",
    "The labels file cannot be read. The file is empty": b"",
}


@pytest.mark.parametrize("cause", REFUSED)
@pytest.mark.parametrize("data", [COUNTS, FRAME.to_csv()], ids=["columns", "rows"])
def test_a_sheet_that_cannot_be_joined_is_refused(cause, data):
    with pytest.raises(InputError, match=cause):
        read(data, labels=REFUSED[cause])


def test_a_name_that_the_table_repeats_by_a_slip_is_refused():
    with pytest.raises(InputError, match="has “ctl_1” more than once"):
        read(COUNTS.replace("trt_4", "ctl_1"), labels=SHEET)


def test_a_long_matrix_is_known_by_its_values():
    counts = RNG.poisson(RNG.lognormal(3, 2, size=200) + 1, size=(8, 200))
    table = read(matrix(counts, [*"abcdefgh"], [f"k{j}" for j in range(200)], corner=""))
    assert table.ids.tolist() == [*"abcdefgh"]


def test_a_join_on_row_numbers_raises_a_doubt():
    labels = pd.DataFrame({"condition": Y}).to_csv().encode()
    table = read(FRAME.reset_index(drop=True).to_csv(), labels=labels)
    assert_whole(table)
    assert "joined by row numbers" in warnings_of(table)[0]


def test_names_that_fit_both_ways_are_asked_about():
    square, labels = matrix(X[:, 1:9], SAMPLES, SAMPLES), sheet(SAMPLES, Y)
    with pytest.raises(InputError, match="both the table's rows and its columns"):
        read(square, labels=labels)
    assert_array_equal(read(square, labels=labels, transpose=True).X, X[:, 1:9])


def test_a_measurement_is_no_key():
    with pytest.raises(InputError, match="No sample name"):
        read(FRAME.iloc[:, 1:].assign(age=PATIENTS).to_csv(), labels=BY_PATIENT)


@pytest.mark.parametrize(
    "third", ["0 0 0 0 1 1 1 1", "1 1 1 1 2 2 2 2", " ".join(Y), "c c c c\nt t t t"]
)
@pytest.mark.parametrize(
    "data", [MATRICES["GCT"], COUNTS, FRAME.to_csv()], ids=["GCT", "columns", "rows"]
)
def test_cls_joins_by_order(third, data):
    table = read(data, labels=f"8 2 1\r\n#ctl trt\r\n{third}".encode())
    assert_whole(table)
    assert not warnings_of(table)


def test_cls_codes_that_two_programs_read_differently():
    table = read(COUNTS, labels=b"8 2 1\n# trt ctl\n1 1 1 1 0 0 0 0\n")
    assert_whole(table)
    assert "GSEA" in warnings_of(table)[0]


@pytest.mark.parametrize(
    ("names", "groups"),
    [
        ("ctrl1 ctrl2 treated1 treated2", "ctrl ctrl treated treated"),
        ("T1_ctl T2_ctl T3_trt T4_trt", "ctl ctl trt trt"),
        ("ALL ALL.1 AML AML.1", "ALL ALL AML AML"),
        ("d0_rep1 d0_rep2 d7_rep1 d7_rep2", "d0 d0 d7 d7"),
        ("WT-a WT-b KO-a KO-b", "WT WT KO KO"),
        ("x/wt_1.bam x/wt_2.bam x/ko_1.bam x/ko_2.bam", "wt wt ko ko"),
        ("p1.tumor p1.normal p2.tumor p2.normal", "tumor normal tumor normal"),
        ("GSM1 GSM2 GSM3 GSM4", ""),
        ("ant bee cow doe", ""),
    ],
)
def test_groups_in_names(names, groups):
    assert groups.split() in (name_groups(names.split()) or [[]])


def test_groups_in_row_names_are_offered_but_not_taken():
    table = read(FRAME.add(0.5).iloc[:, 1:].to_csv())
    assert table.label is None
    assert "“ctl” (4) and “trt” (4)" in notes(table)
    assert_whole(read(FRAME.to_csv(), label="name group"))


def test_tables_of_samples_in_rows_are_not_turned():
    values = RNG.random((60, 6)).round(3)
    frame = pd.DataFrame(values, columns=["x1", "y1", "x2", "y2", "x3", "y3"])
    labelled = frame.assign(site=[*"ab"] * 30)
    for table in (
        frame,
        frame.set_axis(["a1", "a2", "a3", "b1", "b2", "b3"], axis=1).rename(index="k{}".format),
        frame.set_axis([f"s{i}" for i in range(60)]).rename_axis("id"),
        frame.set_axis([f"k{i}" for i in range(60)]).rename_axis("patient"),
        labelled.set_axis([f"k{i}" for i in range(60)]).rename_axis("name"),
    ):
        assert_array_equal(read(table.to_csv()).X, values)


def test_labelled_rows_that_are_named_like_features_raise_a_doubt():
    data = annotated({"protein": GENES}, {"class": [*"HC"] * 20}, samples=[*"abcdefgh"])
    table = read(data)
    assert_array_equal(table.X, X.T)
    (doubt,) = (note for note in table.notes if note.code == "choices")
    assert_array_equal(read(data, **doubt.remedies[0].changes).X, X)


@pytest.mark.parametrize("options", [{"label": "CLASS"}, {"transpose": False}])
def test_the_rows_of_a_matrix_can_still_be_classified(options):
    assert_array_equal(read(MATRICES["a class of genes"], **options).X, X.T)
