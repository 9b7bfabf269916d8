"""The tests of shape against formulas and planted truths, and what ``networks`` gives."""

import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import ridgefusion as rf
from benchmarks.networks import STUDIES, frame_of
from ridgefusion.data.dataset import select
from ridgefusion.jobs.job import Request
from ridgefusion.jobs.networks import FitNetworks
from ridgefusion.options.settings import Settings
from ridgefusion.simulation.planted import Planted
from ridgefusion.stats import covariance_tests
from ridgefusion.stats.contrasts import Layout
from tests.helpers import report_of

QUICK = {"method": "rda", "shrinkage": 0.1, "fusion": 0.5, "n_jobs": 1}


@pytest.fixture(autouse=True)
def fewer_pairings(monkeypatch):
    monkeypatch.setattr(covariance_tests, "PAIRINGS", 3)
    monkeypatch.setattr(covariance_tests, "SHUFFLES", 199)


def planted(size=150, width=8, changed=2, seed=1):
    rng = np.random.default_rng(seed)
    truth = Planted.random(rng, width, changed)
    return truth, *truth.draw(rng, size)


def codes(net):
    return {note.code for note in net.notes}


def in_order(net, column):
    return net._result.edges.sort_index().filter(regex=f"^{column}").to_numpy().squeeze()


def test_planted_changes_and_links_are_found_and_not_with_shuffled_labels():
    truth, X, y = planted(300)
    net = rf.networks(X, y, fdr=0.01, link_fdr=0.01, **QUICK)
    assert net.p_value < 0.01
    assert (in_order(net, "differs") == truth.changed).all()
    assert (in_order(net, "link$") == truth.linked).all()
    assert net.graph.number_of_edges() == truth.linked.sum()
    assert_allclose(net.edges["q_value"], stats.false_discovery_control(net.edges["p_value"]))
    shuffled = rf.networks(X, np.random.default_rng(0).permutation(y), **QUICK)
    assert (shuffled.p_value > 0.05, shuffled.edges["differs"].any()) == (True, False)
    assert "No single pair can be named" in shuffled.text()


def test_with_many_rows_the_test_is_fishers_on_the_sample_partial_correlations():
    _, X, y = planted(1000, changed=0)
    net, first, second = rf.networks(X, y, **QUICK), *np.triu_indices(8, 1)
    inverses = np.linalg.inv([np.cov(X[y == code].T) for code in (0, 1)])
    roots = np.sqrt(np.einsum("cii->ci", inverses))
    sample = -inverses[:, first, second] / roots[:, first] / roots[:, second]
    assert_allclose(in_order(net, "partial").T, sample, atol=0.015)
    z = np.ptp(np.arctanh(sample), axis=0) / np.sqrt(2 / 991)
    assert_allclose(in_order(net, "p_value"), 2 * special.ndtr(-z), atol=0.2)


def test_the_kernel_gives_the_unbiased_distance_between_two_covariances():
    rng = np.random.default_rng(0)
    rows = rng.normal(size=(14, 3))
    kernel, labels = (rows @ rows.T) ** 2, np.array([rng.permutation(14) < 5 for _ in range(6)])

    def mean(a, b):
        return kernel[np.outer(a, b) & ~np.eye(14, dtype=bool)].mean()

    direct = [mean(a, a) + mean(~a, ~a) - 2 * mean(a, ~a) for a in labels]
    ratios = covariance_tests._alike(kernel.copy(), labels) / direct
    assert_allclose(ratios, ratios[0])


def test_contrasts_keep_the_scatter_within_each_class_and_batch():
    rng = np.random.default_rng(0)
    X, y, batch = rng.normal(size=(40, 3)), np.arange(40) % 2, np.arange(40) // 15
    contrasts = Layout(y, np.arange(40), batch).helmert(X, rng)
    centred = X - pd.DataFrame(X).groupby([y, batch]).transform("mean").to_numpy()
    for code in (0, 1):
        ours, theirs = contrasts.rows[contrasts.codes == code], centred[y == code]
        assert_allclose(ours.T @ ours, theirs.T @ theirs)


def test_means_units_copies_batches_and_covariates_change_nothing():
    _, X, y = planted(30, changed=0)
    rng = np.random.default_rng(0)
    side = {"label": y, "plate": np.arange(60) // 30, "age": rng.normal(size=60) + y}
    roles = {"plate": "batch", "age": "covariate"}

    def numbers(values, rows=slice(None), **more):
        frame = pd.DataFrame(values).add_prefix("x").assign(**side).iloc[rows]
        net = rf.networks(frame, label="label", roles=roles, **more, **QUICK)
        return [net.p_value, *in_order(net, "p_value")]

    shifts = np.column_stack(list(side.values())) @ rng.normal(size=(3, 8))
    assert_allclose(numbers((X + shifts) * np.arange(1, 9)), numbers(X), atol=1e-3)
    thrice = np.repeat(np.arange(60), 3)
    assert_allclose(numbers(X, thrice, groups=thrice), numbers(X), atol=1e-3)


@pytest.mark.parametrize("measure", [np.exp, lambda X: (X + 10) * 10.0 ** np.arange(8)])
def test_a_shift_on_either_scale_is_no_difference_in_shape(measure):
    _, X, y = planted(changed=0)
    net = rf.networks(measure(X + 6 * y[:, None]), y, **QUICK)
    assert net.p_value > 0.05 > min(net._result.tests.p_values.values())


def test_averaging_more_rows_in_one_class_is_no_difference_in_shape():
    rng, subject = np.random.default_rng(0), np.r_[np.arange(160) // 4, 40:80]
    net = rf.networks(rng.normal(size=(200, 6)), subject >= 40, groups=subject, **QUICK)
    assert net.p_value > 0.05
    assert any("leaves out 120 rows" in note for note in net.notes)


def test_paired_subjects_show_a_change_and_unpaired_controls_are_not_compared():
    truth, X, y = planted(300)
    frame = pd.DataFrame(X).add_prefix("x").assign(label=y, who=np.arange(600) // 2)
    controls = frame[:20].assign(label=2, who=range(300, 320), x0=X[20:40, 0])
    net = rf.networks(pd.concat([frame, controls]), "label", groups="who", **QUICK)
    assert in_order(net, "differs")[truth.changed].all()
    assert [note.remedies[0].changes for note in net.warnings if note.code == "not_compared"] == [
        {"without": ["2"]}
    ]


@pytest.mark.parametrize("method", ["ridge", "fgl"])
def test_the_fit_and_its_path_are_the_estimators(method):
    _, X, y = planted(40, 5)
    net, pairs = rf.networks(X, y, method=method, folds=2, n_jobs=1), np.triu_indices(5, 1)
    path = net._result.path
    assert (path.fusions[0], path.fusions[-1]) == (0, np.inf)
    for fusion, found in (
        (path.model.fusion_, in_order(net, "fitted").T),
        (0, path.correlations[0]),
    ):
        precisions = rf.FusedQDA(method, path.model.shrinkage_, fusion).fit(X, y).precisions_
        expected = [-(each / np.sqrt(np.outer(*[np.diag(each)] * 2)))[pairs] for each in precisions]
        assert_allclose(found, expected, atol=2e-3)


def test_the_scatter_shows_the_correlations_of_the_table():
    net = rf.networks(*planted()[1:], **QUICK)
    drawn = [np.corrcoef(each.x, each.y)[0, 1] for each in net.figures["scatter"].data[::2]]
    assert_allclose(drawn, net.edges.filter(regex="^(partial|plain) in").iloc[0], atol=1e-9)
    nodes = [each for each in net.figures["networks"].data if each.mode == "markers+text"]
    assert_allclose(nodes[0].x, nodes[1].x)


def test_every_feature_of_the_wines_is_named_in_the_picture():
    net = rf.networks("sample_data/wine.csv", **QUICK)
    nodes = next(each for each in net.figures["networks"].data if each.mode == "markers+text")
    assert len(nodes.text) == 13
    assert all(nodes.text)


def test_wide_tables_take_the_most_variable_features_or_those_named():
    _, X, y = planted(20, 30)
    X[:, [4, 9, 20]] *= 10
    X[y == 0, 20] = 0
    net = rf.networks(X, y, features=2, **QUICK)
    assert {*net.graph} == {"x5", "x10"}
    assert {"most_variable", "flat_feature"} <= codes(net)
    assert {*rf.networks(X, y, features=["x7", "x2"], **QUICK).graph} == {"x2", "x7"}


def test_blanks_warn_only_if_they_go_with_the_class():
    _, X, y = planted(60)
    chance = np.random.default_rng(0).random(X.shape)
    even, uneven = (np.where(chance < each, np.nan, X) for each in (0.1, 0.3 * y[:, None]))
    assert not rf.networks(even, y, **QUICK).warnings
    assert "uneven_blanks" in codes(rf.networks(uneven, y, **QUICK))


@pytest.mark.parametrize(
    ("rows", "keywords", "words"),
    [
        (slice(None, None, 8), {}, "at least 6"),
        (np.r_[0:6, 74:80], {}, "even the clearest difference could be luck"),
        (
            np.r_[0:30, 50:80],
            {"roles": {"batch": "batch"}},
            "each batch in “batch” holds one class",
        ),
        (slice(None), {"features": ["x1", "x222"]}, "did you mean “x2"),
        (slice(None), {"features": 1}, "from 2 to 300"),
        (slice(None), {"features": "x1"}, "list of names"),
        (slice(None), {"fdr": 5}, "between 0 and 1"),
        (slice(None), {"normalize": "total"}, "negative value"),
    ],
)
def test_what_cannot_be_tested_says_why(rows, keywords, words):
    study = STUDIES["Two batches and a covariate that go with the class"]
    frame = frame_of(study, np.random.default_rng(0))[0].iloc[rows]
    frame = frame if "roles" in keywords else frame.drop(columns="batch")
    with pytest.raises(rf.InputError, match=words):
        rf.networks(frame, "label", **keywords, **QUICK)


def test_the_command_its_files_and_its_script(save, command, frame, tmp_path):
    truth, X, y = planted()
    names = ["=1+1", "<b>a&b</b>", "bell\x07", *"defgh"]
    path, out = (
        save(pd.DataFrame(X, columns=names).assign(label=np.where(y, "<i>", "@x"))),
        tmp_path / "out",
    )
    words = "--method", "rda", "--fdr", 0.01, "--most-variable", 8, "--jobs", 1, "--out", out
    summary = json.loads(command("networks", path, "--json", *words)[1])
    again = report_of((out / "reproduce.py").read_text("utf-8"))
    assert json.loads(json.dumps(again.to_dict())) == summary
    assert (summary["n_differing"], summary["fdr"]) == (truth.changed.sum(), 0.01)
    edges, graph = pd.read_csv(out / "edges.csv"), nx.read_graphml(out / "network.graphml")
    assert_allclose(edges["q_value"], again.edges["q_value"])
    assert "'=1+1" in {*edges["feature_1"]}
    assert {*names[:2]} <= {*graph}
    assert graph.number_of_edges() == edges["link"].sum()
    assert all("partial in <i>" in values for *_, values in graph.edges(data=True))
    assert "<b>a&b" not in (out / "report.html").read_text("utf-8")
    command("classify", save(frame, "other.csv"), "--method", "rda", "--out", out)
    assert not {"edges.csv", "network.graphml"} & {each.name for each in out.iterdir()}
    source = pd.read_csv(out / "precisions.csv").iloc[0, -3:].tolist()
    assert source[:2] == [
        "fitted to 45 of the 60 rows",
        "4 written, of the model's 4 and the table's 4",
    ]
    assert source[2].startswith("RDA, tuned")


def test_the_estimate_for_fgl_knows_that_features_which_repeat_each_other_are_slow():
    rng, y = np.random.default_rng(0), np.arange(60) % 2
    apart = rng.normal(size=(60, 20))

    def seconds(X, method):
        dataset = select(rf.read_table(pd.DataFrame(X).add_prefix("x").assign(label=y)))
        return FitNetworks(20).seconds(Request(dataset, Settings(method=method)))

    alike = apart[:, :2] @ rng.normal(size=(2, 20)) + apart / 50
    assert seconds(alike, "fgl") == pytest.approx(5 * seconds(apart, "fgl"))
    assert seconds(alike, "ridge") == seconds(apart, "ridge")
