"""No guess about a label or a value passes in silence."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy.sparse import csc_array

from ridgefusion import InputError, read_table
from ridgefusion.tables import context_of, schema_of
from tests.tables.writing import (
    cls,
    gct,
    geo,
    lines,
    mat,
    matrix,
    notes,
    read,
    sheet,
    tabbed,
    warnings_of,
    workbook,
    zipped,
)

RNG = np.random.default_rng(0)
N = 40
FRAME = pd.DataFrame(RNG.uniform(1, 9, size=(N, 3)).round(3), columns=["crp", "il6", "tnf"])
Y, OTHER = np.array([*"uv"] * 20), np.array([*"ppqq"] * 10)
TABLE = FRAME.assign(**{"class": Y})
SAMPLES = [f"m{i}" for i in range(N)]
X = FRAME.to_numpy()


def codes(table):
    return [note.code for note in warnings_of(table)]


def test_counts_are_no_label_and_names_in_any_column_are_offered():
    counts = pd.DataFrame(RNG.poisson(RNG.lognormal(size=(N, 8)))).add_prefix("k")
    names = [f"{'Smoker' if i % 2 else 'Never'} {i}" for i in range(N)]
    counts["k0"] = [9, 5, *[0, 1] * 19]
    frame = counts.set_axis(SAMPLES).assign(isolate=names)
    assert read(frame).label is None
    assert read(frame, label="name group").classes == {"Never": 20, "Smoker": 20}


def test_whole_numbers_that_hardly_recur_look_like_a_measurement():
    with pytest.raises(InputError, match="looks like a measurement"):
        read(FRAME.assign(**{"class": RNG.normal(50, 6, N).round()}))


def test_a_sheet_gives_batches_covariates_and_dates():
    days = [f"2024-03-{i // 4 + 1:02}" for i in range(N)]
    about = sheet(SAMPLES, Y, plate=OTHER, weight=X[:, 0], day=days)
    table = read(
        FRAME.set_axis(SAMPLES), labels=about, roles={"plate": "batch", "weight": "covariate"}
    )
    side = context_of(table).side
    assert (table.features, [*side]) == ([*FRAME], ["plate", "weight", "day"])
    assert side["day"].dt.day.max() == 10


def test_samples_that_only_the_sheet_has_are_a_warning_but_not_for_new_rows():
    data, about = FRAME.set_axis(SAMPLES)[:30], sheet(SAMPLES, Y)
    table = read(data, labels=about)
    assert codes(table) == ["unmatched_samples"]
    assert not codes(read(data[:3], labels=about, like=table))


def test_a_short_line_of_types_does_not_hide_the_sheets_header():
    about = tabbed(
        ["#SampleID", "sex", "Treatment"],
        ["#q2:types", "categorical"],
        *zip(SAMPLES, OTHER, Y, strict=True),
    )
    assert read(FRAME.set_axis(SAMPLES), labels=about.encode()).label == "Treatment"


def test_a_far_off_value_that_recurs_is_offered_as_a_code():
    items = RNG.integers(1, 6, size=(N, 6))
    items[[3, 8, 20, 21], [0, 0, 2, 5]] = 99
    frame = pd.DataFrame(items, pd.RangeIndex(80, 120, name="id")).add_prefix("q").assign(group=Y)
    (doubt,) = (note for note in warnings_of(read(frame)) if note.code == "missing_code")
    assert doubt.columns == ("q0", "q2", "q5")
    table = read(frame, **doubt.remedies[0].changes)
    assert_array_equal(table.X, np.where(items == 99, np.nan, items))
    assert (table.ids[19], codes(table)) == ("99", [])
    assert_array_equal(read(frame[:5], like=table).X, table.X[:5])


def test_the_end_of_a_short_scale_is_no_code():
    assert not codes(read(TABLE.assign(change=np.arange(N) % 3 - 1, year=np.arange(N) % 3 + 95)))


def test_a_declared_code_is_no_class_and_no_level():
    frame = TABLE.assign(site=OTHER)
    frame.loc[:3, ["class", "site"]] = "Refused"
    table = read(frame, missing_code="refused", categories=True)
    assert (table.classes, table.features[3:]) == ({"u": 18, "v": 18}, ["site = q"])


@pytest.mark.parametrize("word", ["Undetermined", "kein Signal"])
def test_one_repeated_word_among_numbers_is_a_gap(word):
    gaps = np.arange(N) % 5 < 3
    frame = TABLE.assign(crp=FRAME["crp"].astype(object).mask(gaps, word))
    table = read(frame)
    assert_array_equal(np.isnan(table.X[:, 0]), gaps)
    assert word in notes(table)
    assert_array_equal(read(frame[:1], like=table).X, table.X[:1])


def test_rows_below_every_limit_stay_and_rows_of_blanks_are_a_warning():
    text = TABLE.to_csv(index=False)
    table = read(text + "<0.5,<2,<1,u\n<LOD,<LOD,<LOD,v\n,,,u\n")
    assert (len(table.X), codes(table)) == (N + 2, ["rows_left_out"])


@pytest.mark.parametrize("cell", ["(0.52)", "0.52-"])
def test_a_lone_accountants_negative_is_a_warning(cell):
    table = read(TABLE.to_csv(index=False) + f"{cell},2.5,3.5,u\n")
    assert (table.X[-1, 0], codes(table)) == (-0.52, ["negative_values"])


def test_a_number_is_spelt_alike_from_every_source():
    frame = FRAME.rename(columns={"crp": 400.125}).assign(**{"class": [1.125, 2.5] * 20})
    book = workbook(S=[[*frame], *frame.to_numpy().tolist()])
    for source in (frame, book, frame.to_csv(index=False)):
        table = read(source, exact_labels=True)
        assert ([*table.classes], table.features[0]) == (["1.125", "2.5"], "400.125")


@pytest.mark.parametrize("scale", [1, 1000])
@pytest.mark.parametrize("row", ["2,125;7,375;4,250", "2.125;7.375;4.250"])
def test_new_numbers_are_read_to_suit_the_training_values(scale, row):
    new = read(lines("crp;il6;tnf", row), like=read((FRAME * scale).assign(group=Y)))
    assert new.X.tolist() == [[2.125 * scale, 7.375 * scale, 4.25 * scale]]
    assert "can be read two ways" in notes(new)


def test_numeric_names_match_by_value():
    table = read(TABLE.set_axis(["900.0", "902.0", "904.5", "class"], axis=1))
    for header in ("902;900;904,5", "X902;X900;X904.5"):
        assert read(lines(header, "1;2;3"), like=table).X.tolist() == [[2, 1, 3]]


@pytest.mark.parametrize("top", ["", '"m1"\n', "gene\tm1\n"])
def test_one_new_sample_may_stand_in_a_column(top):
    new = read(top + "tnf\t3\ncrp\t1\nil6\t2\n__no_feature\t9\n", like=read(TABLE))
    assert new.X.tolist() == [[1, 2, 3]]


def test_optional_inputs_may_be_absent():
    schema = schema_of(read(TABLE.assign(site=OTHER), categories=True))
    schema = replace(schema, optional=["il6", "site"])
    new = read("tnf,crp\n3,1", like=schema)
    assert_array_equal(new.X, [[1, np.nan, 3, np.nan]])
    assert not new.notes
    with pytest.raises(InputError, match="lack 1 column that the model uses: “crp”"):
        read("tnf,il6\n3,1", like=schema)


def test_new_levels_come_as_one_note():
    table = read(TABLE.assign(site=OTHER, ward=np.roll(OTHER, 1)), categories=True)
    [note] = read(FRAME[:2].assign(site="r", ward="s"), like=table).notes
    assert note.columns == ("site", "ward")


def test_keywords_count_with_like():
    table, new = read(TABLE), FRAME[:4].assign(truth=[*"Uvuv"], tube=[*"aabb"])
    assert read(new, like=table, label="truth").y.tolist() == [*"uvuv"]
    assert read(new, like=table, label="truth", exact_labels=True).y.tolist() == [*"Uvuv"]
    assert read(new, like=table, roles={"tube": "subject"}).groups.tolist() == [*"aabb"]
    assert read(new, like=table, label="class", roles={"crp": "feature"}).label is None
    assert "without categories" in notes(read(new, like=table, categories=True))
    for keywords, cause in [
        ({"label": "nope"}, "no column “nope”"),
        ({"roles": {"crp": "ignored"}}, "fit again"),
        ({"zeros_as_missing": ["crp"]}, "fit again"),
        ({"transpose": True}, "lack 3 columns"),
        ({"header": False}, "no names to match"),
        ({"block": "Area"}, "starts or ends with"),
    ]:
        with pytest.raises(InputError, match=cause):
            read(
                new.drop(columns="tube").assign(a=1, b=2).to_csv(index=False),
                like=table,
                **keywords,
            )


def test_a_polars_frame_is_read():
    polars = pytest.importorskip("polars")
    assert_array_equal(read_table(polars.from_pandas(TABLE)).X, X)


@pytest.mark.parametrize("name", ["caf\udce9.csv", "a\0b.csv"])
def test_an_odd_file_name_can_be_printed(name, tmp_path):
    with pytest.raises(InputError, match="Cannot open") as refusal:
        read_table(tmp_path / name)
    assert str(refusal.value).isprintable()


def test_a_gct_file_that_lost_a_sample_does_not_shift_its_labels():
    data = gct(X[:7], SAMPLES[:7], [*FRAME]).replace("3\t7", "3\t8")
    with pytest.raises(InputError, match="8 labels but the table has 7"):
        read(data, labels=cls(Y[:8]))


def test_values_that_formats_give_a_meaning():
    labels = ["a", "b", "-666"] * 3
    assert read(gct(X[:9], SAMPLES[:9], [*FRAME], labels)).classes == {"a": 3, "b": 3}
    values = ["wt", "daf-2", "daf-2; daf-16::GFP"]
    data = geo(X[:9], SAMPLES[:9], [*FRAME], None, [[f"genotype: {x}" for x in values * 3]])
    assert {*read(data).classes} == {*values}
    rows = TABLE.to_numpy().tolist()
    three = tabbed(
        [*TABLE], ["numeric", "n", "numeric", "categorical"], ["", "", "ignore", "class"], *rows
    )
    for data in (three, tabbed(["N#crp", "N#il6", "iN#tnf", "cD#class"], *rows)):
        assert read(data).features == ["crp", "il6"]


def test_a_matlab_matrix_gets_its_own_labels():
    data = mat(X=X, Xtest=csc_array(X + 1), y=np.arange(N) % 2, ytest=np.arange(N) % 4)
    assert (read(data, sheet="X").label, read(data, sheet="Xtest").label) == ("y", "ytest")
    with pytest.raises(InputError, match="has 3 dimensions"):
        read(mat(X=np.ones((N, 2, 2)), y=np.arange(N) % 2))


def test_a_workbook_in_a_zip_of_several_can_be_chosen():
    book = workbook(S=[[*TABLE], *TABLE.to_numpy().tolist()])
    data = zipped({"data.xlsx": book, "b.csv": matrix(X, SAMPLES, [*FRAME])})
    assert_array_equal(read(data, sheet="data.xlsx").X, X)
