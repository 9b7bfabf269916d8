"""Programs, links and files made for a release keep working. Never edit what ``stored`` holds."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from ridgefusion import FusedQDA
from ridgefusion.simulation import runner
from ridgefusion.ui import shell
from tests.helpers import ROOT
from tests.release import observe

STORED = Path(__file__).parent / "stored"
RELEASED = json.loads((STORED / "1a0a709.json").read_text("utf-8"))


@pytest.fixture(autouse=True)
def beside_the_samples(monkeypatch):
    monkeypatch.chdir(ROOT)


def assert_kept(released, now, where=""):
    """Keys may be added. None only asks that the key is there."""
    if isinstance(released, dict):
        for key, value in released.items():
            assert key in now, f"{where}/{key} is gone"
            assert_kept(value, now[key], f"{where}/{key}")
    elif isinstance(released, list):
        assert len(now) == len(released), where
        for place, pair in enumerate(zip(released, now, strict=True)):
            assert_kept(*pair, f"{where}/{place}")
    elif isinstance(released, float):
        assert now == pytest.approx(released, rel=1e-4, abs=1e-9), where
    elif released is not None:
        assert now == released, where


def assert_callable_as_before(released, now):
    placed = [each for each in released if each[1] == "POSITIONAL_OR_KEYWORD"]
    assert now[: len(placed)] == placed
    defaults = {name: default for name, _, default in now}
    assert all(defaults.pop(name, None) == default for name, _, default in released)
    assert not [name for name, default in defaults.items() if "_empty" in default]


@pytest.mark.parametrize("name", RELEASED["signatures"])
def test_arguments(name):
    assert_callable_as_before(RELEASED["signatures"][name], observe.signatures()[name])


def test_flags():
    assert_kept(RELEASED["flags"], observe.flags())


def test_attributes_and_default_results_in_python():
    assert_kept(RELEASED["library"], observe.library())


@pytest.mark.parametrize("line", RELEASED["commands"])
def test_commands_give_their_keys_numbers_and_files(line):
    assert_kept(RELEASED["commands"][line], observe.command(line))


@pytest.mark.parametrize("link", RELEASED["links"], ids=lambda link: "&".join(link["query"]))
def test_links_show_what_they_did(link):
    assert observe.link(link["query"]) == link["shown"]


def test_page_addresses():
    assert {*RELEASED["pages"]} <= {*shell.DATA_PAGES, *shell.LEARNING_PAGES}
    assert all(Path(shell.path_of(page)).exists() for page in RELEASED["pages"])


def test_a_journal_is_reused_whole(command, monkeypatch, tmp_path):
    monkeypatch.setattr(runner, "run_trial", None)
    journal = Path(shutil.copy(STORED / "identity.jsonl", tmp_path))
    words = "simulate identity -p 50 --methods ridge rda --replications 2 --jobs 1 --json --out"
    results = json.loads(command(*words.split(), tmp_path)[1])["results"]
    lines = [json.loads(line) for line in journal.read_text().splitlines()]
    assert sorted(error for each in results for error in each["errors"]) == sorted(
        line["result"]["error"] for line in lines
    )
    assert journal.read_bytes() == (STORED / "identity.jsonl").read_bytes()


@pytest.mark.parametrize("name", ["holdout", "cv", "test_file"])
def test_exported_scripts_print_what_they_did(name):
    script = STORED / f"{name}.py.txt"
    printed = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert printed.stdout == (STORED / f"{name}.out.txt").read_text()


def test_a_changed_default_is_caught(monkeypatch):
    defaults = tuple(3 if each == 5 else each for each in FusedQDA.__init__.__defaults__)
    monkeypatch.setattr(FusedQDA.__init__, "__defaults__", defaults)
    with pytest.raises(AssertionError):
        test_arguments("FusedQDA")
    with pytest.raises(AssertionError):
        test_attributes_and_default_results_in_python()
