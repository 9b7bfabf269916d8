"""One study, laid out as long tables, in blocks of columns, and between descriptions and sums."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from ridgefusion import InputError
from ridgefusion.tables import context_of, limits, schema_of
from tests.tables.writing import delimited, notes, read, sheet, tabbed, warnings_of, workbook


class Study(NamedTuple):
    X: np.ndarray
    samples: list
    features: list
    y: list

    def part(self, count):
        return Study(self.X[:count], self.samples[:count], self.features, self.y[:count])

    @property
    def sheet(self):
        return sheet(self.samples[::-1], self.y[::-1])


def study(seed):
    rng = np.random.default_rng(seed)
    n, p = 2 * rng.integers(4, 8), rng.integers(12, 25)
    X = (rng.lognormal(5, 1, size=p) * rng.lognormal(0, 0.3, size=(n, p))).round(2)
    y = ["mock", "heat"] * (n // 2)
    form = ["S{i}", "{y}_{i}", "Run 7 {y}-{i}", "2024_lab_a_b_c_1_2_3_4_x_{y}_{i}.mzML"][seed % 4]
    samples = [form.format(i=i + 1, y=label) for i, label in enumerate(y)]
    return Study(X, samples, [f"IL{j}" for j in rng.permutation(p)], y)


def long_lines(s, sample, feature, value, **more):
    """``more`` gives each further column from the sample's place and the feature's."""
    return pd.DataFrame(
        {sample: name, feature: each, **{x: f(i, j) for x, f in more.items()}, value: s.X[i, j]}
        for i, name in enumerate(s.samples)
        for j, each in enumerate(s.features)
    )


def long(*names, by_feature=False, **more):
    def write(s):
        frame = long_lines(s, *names, **more)
        order = np.argsort(frame.index % len(s.features) * by_feature, kind="stable")
        return frame.iloc[order].to_csv(index=False)

    return write


def noise(i, j):
    return (i * 37 + j * 11) % 101 + 0.5


def blocks(best, *others, corner="Protein ID", separator="\t"):
    def write(s):
        header = [corner, "Length"]
        header += [
            x.format(name, i + 1) for x in (*others, best) for i, name in enumerate(s.samples)
        ]
        filler = range(len(others) * len(s.samples))
        rows = (
            [x, 90 + j, *(noise(i, j) for i in filler), *s.X[:, j]]
            for j, x in enumerate(s.features)
        )
        return delimited([header, *rows], separator)

    return write


def described(s, more=()):
    gap, count = [""] * 3, len(s.samples)
    return [
        [*gap, "Class", *s.y, *["NA"] * len(more)],
        [*gap, "Injection order", *range(count, 0, -1), *["NA"] * len(more)],
        [*gap, "Batch ID", *(1 + i // 4 for i in range(count)), *more],
        ["Alignment ID", "RT", "Name", "Spectrum", *s.samples, *["mock"] * len(more)],
        *(
            [j, j / 3, name, f"7{j}.1:55", *s.X[:, j].tolist(), *[5.5] * len(more)]
            for j, name in enumerate(s.features)
        ),
    ]


def titled(s):
    gap = [""] * (len(s.samples) - 1)
    return delimited(
        [
            ["", "", "Raw abundance", *gap, "Normalized abundance", *gap, ""],
            ["Compound", "m/z", *s.samples, *s.samples, "Score"],
            *([x, 100.5 + j, *s.X[:, j] * 3, *s.X[:, j], j] for j, x in enumerate(s.features)),
        ]
    )


def footed(s):
    count = len(s.features)
    return delimited(
        [
            ["A project"],
            ["Assay", *s.features, "Plate ID"],
            ["Unit", *["NPX"] * count, ""],
            *([name, *s.X[i], f"plate{i % 2}"] for i, name in enumerate(s.samples)),
            [],
            ["LOD", *[0.25] * count, ""],
            ["Missing Data freq.", *["0%"] * count, ""],
        ]
    )


SHAPES = {
    "long": long(
        "SampleID", "Assay", "NPX", Panel=lambda i, j: "AB"[j % 2], LOD=lambda i, j: j / 7
    ),
    "long, by feature": long("Replicate", "Molecule", "Area", by_feature=True, Background=noise),
    "long, melted": long("id", "name", "value"),
    "long, in German": long("Röhrchen", "Stoff", "Messwert"),
    "long, with many numbers": long(
        "Run",
        "Protein.Group",
        "PG.MaxLFQ",
        **dict.fromkeys(["RT", "Q.Value", "PEP", "PG.Quantity"], noise),
    ),
    "long, with wells": long(
        "Sample Name", "Target Name", "CT", Well=lambda i, j: f"{'AB'[i % 2]}{j}"
    ),
    "blocks before": blocks("LFQ intensity {}", "Peptides {}", "Intensity {}", "iBAQ {}"),
    "blocks after": blocks("{} MaxLFQ Intensity", "{} Spectral Count", "{} Intensity"),
    "blocks with an unknown word": blocks(
        "{} Intensity", "{} Shared Intensity", "{} Spectral Count"
    ),
    "numbered blocks": blocks("[{1}] {0}.PG.Quantity", "[{1}] {0}.PG.NrOfPrecursors"),
    "blocks with colons": blocks(
        "Abundances (Normalized): {}", "Abundance: {}", corner="Accession"
    ),
    "blocks with underscores": blocks("{}_TPM", "{}_count", corner="gene_id", separator=","),
    "one block": blocks("{} Peak area", corner="Compound", separator=";"),
    "titled blocks": titled,
    "descriptions": lambda s: tabbed(*described(s)),
    "descriptions and averages": lambda s: workbook(S=described(s, ["Average", "Stdev"])),
    "summaries": footed,
}


def assert_whole(table, s):
    assert (table.features, table.ids.tolist()) == (s.features, s.samples)
    assert_array_equal(table.X, s.X)


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_reads_back_equal_and_serves_for_new_rows(shape):
    for seed in (len(shape), len(shape) + 1):
        s, write = study(seed), SHAPES[shape]
        table = read(write(s), labels=s.sheet if seed % 2 else None)
        assert_whole(table, s)
        assert table.y.tolist() == (s.y if seed % 2 or "descr" in shape else [None] * len(s.y))
        few = s.part(1 + seed % 2 * 2)
        assert_whole(read(write(few), like=table), few)
    wide = pd.DataFrame(s.X, s.samples, s.features)
    assert_whole(read(wide.to_csv(), like=table), s)


S = study(0)
LONG = long_lines(S, "sample", "gene", "value", group=lambda i, j: S.y[i])


def test_a_long_table_names_its_columns_and_can_be_left_as_it_is():
    table = read(LONG)
    (note,) = (note for note in table.notes if note.code == "long_table")
    assert (note.level, note.columns) == ("remark", ("sample", "gene", "value"))
    assert (table.label, table.y.tolist()) == ("group", S.y)
    assert len(read(LONG, **note.remedies[-1].changes).X) == len(LONG)


def test_a_refusal_names_the_guessed_shape_and_how_to_undo_it():
    with pytest.raises(InputError, match=r"no column “gene”.* Read as a long table") as refusal:
        read(LONG, roles={"gene": "ignored"})
    assert refusal.value.remedies[0].changes == {"long": False}


def test_repeated_pairs_are_averaged_and_absent_ones_are_missing():
    again = LONG.assign(value=LONG["value"] + 1)
    again.loc[1, "value"] = 99
    data = pd.concat([LONG, again]).drop(index=0).to_csv(index=False, sep=";", decimal=",")
    table = read(data, missing_code=99)
    expected = pd.DataFrame(S.X + 0.5, columns=S.features)
    expected.iloc[0, :2] = np.nan, S.X[0, 1]
    assert_allclose(table.X, expected[table.features])
    assert f"({S.X.size - 2} pairs), their mean was taken" in notes(table)


def test_a_subjects_visits_are_not_averaged():
    frame = LONG.assign(sample=[f"P{i // 2}" for i in pd.factorize(LONG["sample"])[0]])
    table = read(frame.rename(columns={"sample": "patient"}))
    assert_array_equal(table.X, S.X)
    assert (table.y.tolist(), table.groups.tolist()[:3]) == (S.y, ["P0", "P0", "P1"])


LIGHT_AND_HEAVY = pd.concat(
    [LONG.assign(isotope="light"), LONG.assign(isotope="heavy", value=LONG["value"] + 2)]
)


def test_a_sample_is_one_row_until_it_is_split_and_then_its_rows_stay_together():
    table = read(LIGHT_AND_HEAVY)
    assert_allclose(table.X, S.X + 1)
    (asked,) = (note for note in table.notes if note.code == "choices")
    split = read(LIGHT_AND_HEAVY, **asked.remedies[0].changes)
    assert_allclose(split.X, np.vstack([S.X, S.X + 2]))
    assert split.groups.tolist() == S.samples * 2
    for like in (table, split):
        assert_array_equal(read(LIGHT_AND_HEAVY, like=like).X, like.X)
    assert_array_equal(read(LIGHT_AND_HEAVY, label="isotope").X, split.X)


def test_new_rows_keep_their_names_without_the_column_that_split_the_samples():
    split = read(LIGHT_AND_HEAVY, long_split="isotope")
    assert read(LONG, like=split).ids.tolist() == S.samples


@pytest.mark.parametrize("line", [0, 5])
@pytest.mark.parametrize("slip", ["Mock", "mock."])
def test_a_slip_in_one_lines_spelling_leaves_a_long_table_its_label(line, slip):
    frame = long_lines(S, "sample", "assay", "value", status=lambda i, j: S.y[i])
    frame.loc[line, "status"] = slip
    assert read(frame).y.tolist() == S.y


def test_a_column_of_lineages_shows_that_the_rows_are_taxa():
    counts = np.random.default_rng(0).poisson([0.05, 2, 30, 0.05, 400, 9], size=(40, 6))
    frame = pd.DataFrame(counts, columns=["soil", "gut", "skin", "sea", "lake", "tongue"])
    frame.insert(0, "OTU ID", np.arange(40) * 37 + 1001)
    table = read(frame.assign(ranks=["k__Bacteria;p__Firmicutes", "k__Archaea;p__"] * 20))
    assert_array_equal(table.X, counts.T)


def test_lines_that_are_marked_as_omitted_are_not_averaged_in():
    frame = pd.concat([LONG.assign(Omit=False), LONG[:2].assign(Omit=True, value=999)])
    assert_array_equal(read(frame).X, S.X)
    assert "2 lines marked in “Omit”" in notes(read(frame))


def test_a_sheet_that_shares_two_headings_with_a_long_table_is_joined():
    data = LONG.drop(columns="group").assign(donor=LONG["sample"] + "d")
    sheet = data[["sample", "donor"]].drop_duplicates().assign(status=S.y)
    table = read(data.to_csv(index=False), labels=sheet.to_csv(index=False).encode())
    assert_whole(table, S)
    assert table.y.tolist() == S.y


def test_a_value_that_no_name_tells_is_a_guess_with_rivals():
    frame = long_lines(S, "sample", "gene", "u", v=lambda i, j: (i + j) % 5)
    found = {note.code: note for note in read(frame).notes}
    assert found["long_table"].remedies[0].changes == {"long_value": "v"}
    assert "is a guess" in found["choices"]
    assert read(frame, long_value="v").X.max() == 4


def test_the_user_can_name_a_long_tables_columns():
    table = read(LONG, long_sample="gene", long_feature="sample")
    assert_array_equal(table.X, S.X.T)
    with pytest.raises(InputError, match="A long table needs"):
        read(pd.DataFrame(S.X), long=True)


def test_the_size_limit_holds_before_pivoting(monkeypatch):
    monkeypatch.setattr(limits, "MAX_CELLS", 2000)
    frame = pd.DataFrame({"a": range(100), "b": range(100), "c": 1.5})
    with pytest.raises(InputError, match="2,000 cells"):
        read(frame, long_sample="a", long_feature="b", long_value="c")


def test_new_rows_may_be_long_though_the_training_table_was_not():
    table = read(pd.DataFrame(S.X, S.samples, S.features).assign(group=S.y))
    assert_whole(read(LONG.to_csv(index=False), like=table), S)


@pytest.mark.parametrize("name", ["visit", "compound", "target"])
def test_repeated_measurements_are_no_long_table(name):
    frame = pd.DataFrame(np.random.default_rng(0).random((40, 6)), columns=[*"abcde", "area"])
    keys = {"patient": np.arange(40) // 4, name: [*"wxyz"] * 10, "class": [0] * 20 + [1] * 20}
    assert len(read(frame.assign(**keys), label="class").X) == 40


def test_a_table_whose_every_line_has_its_own_class_is_no_long_table():
    frame = long_lines(S, "shop", "month", "sales", rich=lambda i, j: "ny"[(i + j) % 2])
    assert len(read(frame, label="rich").X) == len(frame)
    assert len(read(frame.rename(columns={"rich": "outcome"})).X) == len(frame)


def test_features_with_endings_are_no_blocks():
    names = [f"{what}_{how}" for what in ("nucleus", "cell", "ring") for how in ("area", "count")]
    frame = pd.DataFrame(S.X[:, :6], S.samples, names).assign(kind=S.y)
    assert read(frame.to_csv()).features == names


def test_the_other_blocks_are_offered():
    data = SHAPES["blocks after"](S)
    (note,) = (note for note in read(data).notes if note.code == "block")
    offers = [remedy.changes["block"] for remedy in note.remedies]
    assert offers == ["Intensity", "Spectral Count"]
    counts = read(data, block="spectral count")
    assert counts.X[1, 2] == noise(1, 2)
    assert read(SHAPES["blocks after"](S.part(1)), like=counts).X[0, 2] == noise(0, 2)
    with pytest.raises(InputError, match="no block of columns “iBAQ”; it has “MaxLFQ Intensity”"):
        read(data, block="iBAQ")


def test_a_sheets_names_show_blocks_in_any_language():
    data = blocks("Menge {}", "Güte der Messung {}")(S)
    assert_whole(read(data, labels=S.sheet), S)
    assert_whole(read(data, block="Menge"), S)


def test_descriptions_reach_the_checks_and_can_be_batches():
    data = SHAPES["descriptions"](S)
    side = context_of(read(data)).side
    assert side["Injection order"].tolist() == [*range(len(S.y), 0, -1)]
    assert read(data, roles={"Batch ID": "batch"}).roles["Batch ID"] == "batch"


def test_a_class_that_is_written_once_holds_for_the_samples_after_it():
    half = len(S.y) // 2
    rows = described(S)[3:]
    table = read(tabbed([*[""] * 4, "a", *[""] * (half - 1), "b"], *rows))
    assert_whole(table, S)
    assert table.y.tolist() == ["a"] * half + ["b"] * half


def test_the_user_can_name_the_header_row():
    rows = [["Group", *S.y], ["gene", *S.samples], *zip(S.features, *S.X, strict=True)]
    table = read(delimited(rows), header_row=2)
    assert_whole(table, S)
    assert (table.y.tolist(), schema_of(table).form.header_row) == (S.y, 2)
    with pytest.raises(InputError, match="Line 99 cannot be the header"):
        read(delimited(rows), header_row=99)


def test_summaries_are_a_warning_that_can_be_undone():
    table = read(footed(S))
    (note,) = warnings_of(table)
    assert (note.code, table.label, "2 rows" in note) == ("rows_left_out", None, True)
    assert len(read(footed(S), **note.remedies[0].changes).X) == len(S.y) + 2
    assert len(read(footed(S), footer=3).X) == len(S.y) - 1


def test_a_last_row_is_a_summary_by_its_values_and_not_by_its_name():
    frame = pd.DataFrame(S.X, S.samples, S.features)
    assert len(read(frame.rename(index={S.samples[-1]: "Max"}).to_csv()).X) == len(S.y)
    frame.loc["Max"] = frame.max()
    assert len(read(frame.to_csv()).X) == len(S.y)


def test_a_last_class_that_is_named_like_a_statistic_stays():
    frame = pd.DataFrame(S.X).assign(strain=sorted(S.y)).replace({"mock": "SD"})
    assert read(frame.to_csv(index=False)).classes["SD"] == len(S.y) / 2


def test_a_mistyped_value_is_not_the_header_of_a_long_table():
    frame = LONG.astype({"value": object})
    frame.loc[0, "value"] = "about 7"
    assert read(frame.to_csv(index=False)).label == "group"


def test_tabs_may_be_trimmed_from_the_ends_of_lines():
    rows = [[f"{x};a;b;c;d", *S.X[: 3 + j % 3 * 9, j]] for j, x in enumerate(S.features)]
    table = read(tabbed(["Protein", *S.samples], *rows), labels=S.sheet)
    assert_array_equal(table.X[:, 2], S.X[:, 2])
    assert np.isnan(table.X[3:, 0]).all()


@pytest.mark.parametrize("shape", [{"long": False}, {"transpose": True}])
def test_a_split_contradicts_any_shape_but_a_long_one(shape):
    with pytest.raises(InputError, match="contradict each other"):
        read(LIGHT_AND_HEAVY, long_split="isotope", **shape)
