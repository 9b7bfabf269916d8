import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ridgefusion.simulation import runner
from ridgefusion.simulation.studies import STUDIES
from ridgefusion.simulation.summary import ErrorCell, finding, timing_maps
from ridgefusion.simulation.trials import Arm, Case

RDA = Arm("RDA", "rda")


def population(model, p, rho=None):
    return Case(model, p, rho).start(0, 0)[0]


def test_the_models_are_the_papers():
    dense = population("dense1", 50)
    first, second = np.linalg.eigvalsh(dense.covariances)[:, ::-1]
    assert_allclose(first[[0, 5, 6, 10, 11, 49]], [100, 90, 8.8, 8, 0.78, 0.02])
    assert_allclose(second[[0, 6, 11]], [500, 44, 0.78])
    assert_allclose(np.matmul(*dense.covariances), np.matmul(*dense.covariances[::-1]), atol=1e-9)
    blocks = population("block-ar", 50, 0.25).covariances
    assert_allclose(blocks[:, [0, 24, 25], [2, 25, 27]], [[0.9025, 0, 0.64], [0.9025, 0, 0.0625]])
    assert_allclose(
        population("tridiagonal", 50, 0.3).covariances[:, 0, :3], [[1, 0.4, 0], [1, 0.3, 0]]
    )
    shifts = {
        "dense1": 5,
        "dense2": 1 / np.log(50),
        "identity": 10,
        "block-ar": 20,
        "tridiagonal": 10,
    }
    for model, shift in shifts.items():
        assert_allclose(population(model, 50, 0.25).means[:, 7], [shift * np.log(50) / 50, 0])


def test_draws_have_the_population_moments():
    truth = population("block-ar", 6, 0.5)
    rows, codes = truth.draw(np.random.default_rng(0), 40_000)
    assert_allclose(np.cov(rows[codes == 1].T), truth.covariances[1], atol=0.03)
    assert_allclose(rows[codes == 0].mean(axis=0), truth.means[0], atol=0.03)


def test_every_cell_has_a_published_figure():
    for study in STUDIES.values():
        sizes = {arm.label: len(study.cases) for arm in study.arms if not study.is_timing}
        assert {label: len(figures) for label, figures in study.figures.items()} == sizes


def test_the_result_does_not_depend_on_the_workers(command, tmp_path):
    words = [
        "simulate",
        "identity",
        "-p",
        50,
        "--methods",
        "ridge",
        "rda",
        "--replications",
        3,
        "--json",
    ]
    one, two = (
        json.loads(command(*words, "--jobs", n, "--out", tmp_path / str(n))[1]) for n in (1, 2)
    )
    assert one == two
    assert all(len(set(cell["errors"])) > 1 and cell["mean"] < 0.05 for cell in one["results"])


def test_an_interrupted_run_resumes_without_repeating_work(tmp_path, monkeypatch):
    trials, journal, ran = runner.plan([Case("identity", 20)], [RDA], 5, seed=0), tmp_path / "j", []
    expected, real = runner.run_trials(trials), runner.run_trial

    def counted(*trial):
        ran.append(trial[-1])
        if len(ran) == 3:
            raise KeyboardInterrupt
        return real(*trial)

    monkeypatch.setattr(runner, "run_trial", counted)
    with pytest.raises(KeyboardInterrupt):
        runner.run_trials(trials, journal=journal)
    journal.write_text(journal.read_text() + '{"format": 1, "ca')
    assert runner.run_trials(trials, journal=journal) == expected
    assert ran == [0, 1, 2, 2, 3, 4]
    assert runner.read_journal(journal) == expected


def test_a_journal_of_format_1_is_read(tmp_path):
    (tmp_path / "j").write_text(
        '{"format": 1, "case": {"model": "identity", "p": 50, "rho": null}, "arm": '
        '{"label": "RDA", '
        '"method": "rda", "task": "classify", "criterion": "likelihood", "tune_on": "all", '
        '"decades": 1}, "seed": 0, "replication": 0, "result": {"error": 0.5, "converged": true}}\n'
    )
    trials = runner.plan([Case("identity", 50)], [RDA], 1, seed=0)
    assert runner.run_trials(trials, journal=tmp_path / "j")[trials[0]]["error"] == 0.5


def test_timing_maps_cover_the_grid():
    arms = [Arm(name, name, "time", decades=8) for name in ("ridge", "fgl")]
    (times,) = timing_maps(runner.run_trials(runner.plan([Case("identity", 8)], arms, 1, 0)))
    assert_allclose(times.grid, [1e-8, 1, 1e8])
    assert times.seconds["fgl"].shape == (3, 3)
    assert times.converged["ridge"].all()


@pytest.mark.parametrize(
    ("mean", "verdict"), [(0.055, "agrees"), (0.07, "higher error"), (0.03, "lower error")]
)
def test_verdicts(mean, verdict):
    errors = mean + np.tile([-0.02, 0.02], 50)
    assert ErrorCell(Case("identity", 50), RDA, errors, 0, 0.05, 0.02, 100).verdict == verdict


@pytest.mark.parametrize(
    ("errors", "paper", "verdict"),
    [
        ([0.02, 0.04, 0.057, 0.074, 0.094], (0.03, 0.02), "too few to tell"),
        ([0.03], (0.03, 0.02), "too few to tell"),
        ([0.008], (0.0, 0.0), "too few to tell"),
        ([0.0] * 5, (0.0, 0.0), "agrees"),
        ([0.2, 0.3], (0.03, 0.02), "higher error"),
    ],
)
def test_a_few_replications_show_only_a_plain_result(errors, paper, verdict):
    cell = ErrorCell(Case("identity", 50), RDA, np.array(errors), 0, *paper, 100)
    assert cell.as_row()["verdict"] == verdict
    assert ("Too few" in finding([cell])) == (verdict == "too few to tell")


@pytest.mark.parametrize("replications", [1, 3, 5, 10, 20, 100])
def test_a_real_gap_seldom_agrees(replications):
    runs = np.random.default_rng(0).normal(0.057, 0.025, (500, replications))
    cells = [ErrorCell(Case("identity", 50), RDA, errors, 0, 0.03, 0.02, 100) for errors in runs]
    assert np.mean([cell.verdict == "agrees" for cell in cells]) < 0.05
