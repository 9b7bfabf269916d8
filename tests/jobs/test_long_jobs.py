"""What a command says before a long job, and how it writes its files."""

import os

import numpy as np
import pandas as pd
import pytest

from ridgefusion import read_table
from ridgefusion.core.methods import METHODS
from ridgefusion.data.dataset import select
from ridgefusion.files import write_atomically
from ridgefusion.jobs import running
from ridgefusion.options.settings import Settings
from ridgefusion.report import sheets
from ridgefusion.validation import runtime, testing
from ridgefusion.validation.plan import plan_for


@pytest.fixture
def never_fits(monkeypatch):
    def stop(*arguments, **options):
        raise KeyboardInterrupt

    monkeypatch.setattr(testing, "plan_fit", stop)


@pytest.fixture
def wide(frame):
    extra = np.random.default_rng(0).normal(size=(len(frame), 80))
    return frame.join(pd.DataFrame(extra).add_prefix("x"))


@pytest.mark.parametrize(("unit", "said"), [(1e-6, ""), (3.0, " minutes. To"), (1e3, " hours. To")])
def test_a_long_job_says_so_before_it_starts(
    command, frame, save, monkeypatch, never_fits, unit, said
):
    monkeypatch.setattr(runtime, "_unit_seconds", lambda: unit)
    status, _, err = command("classify", save(frame), "--jobs", 1)
    assert (status, said in err, "--" in err) == (130, True, bool(said))


def test_a_job_that_turns_out_long_says_so_once(monkeypatch, capsys):
    monkeypatch.setattr(running, "LONG_SECONDS", -1.0)
    with running.Runner(1).running("It", -2.0, "--less") as (_, progress):
        assert not capsys.readouterr().err
        progress(1, 10)
        progress(2, 10)
    assert capsys.readouterr().err.count("use --less") == 1


def test_a_refit_that_is_too_large_is_refused_before_any_fit(
    command, wide, save, monkeypatch, never_fits
):
    monkeypatch.setattr(METHODS["ridge"], "max_width", 50)  # 45 of the 60 rows train
    assert command("classify", save(wide))[0] == 130
    status, _, err = command("classify", save(wide), "--predict", save(wide))
    assert (status, "--max-features" in err) == (1, True)


@pytest.mark.parametrize("goal", ["paper", "best"])
@pytest.mark.parametrize("evaluation", ["auto", "holdout", "cv"])
def test_the_size_check_counts_the_rows_that_train(frame, goal, evaluation):
    dataset, settings = select(read_table(frame)), Settings(goal=goal, evaluation=evaluation)
    splits = plan_for(dataset, settings).splits
    largest = len(splits[0][0]) if len(splits) == 1 else len(frame)
    assert plan_for(dataset, settings).training_rows == largest


def test_the_precision_export_is_capped_by_its_whole_size(
    command, wide, save, tmp_path, monkeypatch
):
    monkeypatch.setattr(sheets, "MOST_EXPORTED_ENTRIES", 300)
    err = command("classify", save(wide), "--shrinkage", 1, "--fusion", 1, "--out", tmp_path)[2]
    assert pd.read_csv(tmp_path / "precisions.csv").shape == (3 * 10, 2 + 10 + 3)
    assert "the 10 features" in err


def test_a_failed_write_leaves_the_old_file_and_names_it(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    write_atomically(tmp_path / "kept", b"old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="kept"):
        write_atomically(tmp_path / "kept", b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]
