"""Programs, links and files made for a release keep working. Never edit what ``stored`` holds."""

import copy
import json
import runpy
import shutil
from pathlib import Path

import pytest
from streamlit.components.v2 import manifest_scanner

from ridgefusion import FusedQDA
from ridgefusion.jobs.rivals import RIVALS
from ridgefusion.locations import page_path
from ridgefusion.simulation import runner
from ridgefusion.ui import explorer, shell
from tests.helpers import ROOT
from tests.release import observe

STORED = Path(__file__).parent / "stored"
RELEASES = {
    path.stem: json.loads(path.read_text("utf-8")) for path in sorted(STORED.glob("*.json"))
}
BEFORE_THE_ENSEMBLE = ("1a0a709", "93edbb7")


def recorded(part):
    """Each entry's name, with what every release that had it recorded."""
    entries = {}
    for release in RELEASES.values():
        for name, value in release[part].items():
            entries.setdefault(name, []).append(value)
    return [pytest.param(*entry, id=entry[0]) for entry in entries.items()]


@pytest.fixture(autouse=True)
def beside_the_samples(monkeypatch, shared_fits):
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
    elif where.endswith(".csv"):  # its header, to which columns may be added at the end
        assert f"{now},".startswith(f"{released},"), where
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


@pytest.mark.parametrize(("name", "records"), recorded("signatures"))
def test_arguments(name, records):
    for released in records:
        assert_callable_as_before(released, observe.signatures()[name])


def allow_wider(summary, now):
    """The AUC's interval was too narrow for unequal spreads, and the error's for small studies."""
    for key in {"auc_interval", "error_interval"} & summary.keys():
        (low, high), (lower, higher) = summary[key] or (0, 0), now[key] or (0, 0)
        assert lower <= low + 1e-9
        assert higher >= high - 1e-9
        if key == "auc_interval":
            summary[key] = None
        elif summary["n_train"] == summary["n_test"] <= 100:
            summary[key] = [None, high]


def with_corrected_tables(tables, now):
    """The same in a report's tables. Its effects were of "well", and not of the positive class."""
    low, high = (tables["performance"][end] for end in ("low", "high"))
    for place in (0, 2):  # the error and the AUC
        assert now["performance"]["low"][place] <= low[place] + 1e-9
        low[place] = None
    assert now["performance"]["high"][2] >= high[2] - 1e-9
    high[2], features = None, tables["features"]
    features["effect"] = [-each for each in features["effect"]]
    features["fold_change"] = [1 / each for each in features["fold_change"]]


@pytest.mark.parametrize("part", ["flags", "library", "best_predictions", "reports"])
def test_flags_attributes_and_default_results_in_python(part):
    now = getattr(observe, part)()
    for release in RELEASES.values():
        released = copy.deepcopy(release.get(part))
        for name in ("best", "paper") if released and part == "reports" else ():
            with_corrected_tables(released[name]["tables"], now[name]["tables"])
        assert_kept(released, now)


def recorded_commands():
    """Each line to run today, with the releases that it must agree with."""
    entries = {}
    for commit, release in RELEASES.items():
        for line, value in release["commands"].items():
            is_single = commit in BEFORE_THE_ENSEMBLE and line.startswith("analyze")
            line += " --models 1 --repeats 1" * is_single
            entries.setdefault(line, {})[commit] = value
    return [pytest.param(*entry, id=entry[0]) for entry in entries.items()]


def with_corrections(summary, now, line):
    """Takes out of an early record the results that were wrong."""
    if line.startswith("analyze") and summary["n_train"] == summary["n_test"]:
        # Under cross-validation the released interval was too narrow to hold 95%.
        (low, high), wider = summary.pop("error_interval"), now["error_interval"]
        assert wider[0] <= low + 1e-12 < high < wider[1]
    for name in RIVALS.keys() & summary.get("methods", {}).keys():
        # The released rivals could not take logarithms or select features, which was unfair.
        summary["methods"][name] = dict.fromkeys(summary["methods"][name])


@pytest.mark.parametrize(("line", "records"), recorded_commands())
def test_commands_give_their_keys_numbers_and_files(line, records):
    now = observe.command(line)
    for commit, released in records.items():
        if commit in BEFORE_THE_ENSEMBLE:
            with_corrections(released["json"], now["json"], line)
        allow_wider(released["json"], now["json"])
        assert_kept(released, now)


@pytest.mark.parametrize("place", range(len(observe.LINKS)))
def test_links_show_what_they_did(place, monkeypatch):
    monkeypatch.setattr(explorer, "first_picture", lambda: None)  # only the next page is read
    monkeypatch.setattr(manifest_scanner, "scan_component_manifests", list)
    query = observe.LINKS[place]
    links = [link for release in RELEASES.values() for link in release["links"]]
    shown = [link["shown"] for link in links if link["query"] == query]
    assert shown == [observe.link(query)] * max(len(shown), 1)


def test_page_addresses():
    pages = {page for release in RELEASES.values() for page in release["pages"]}
    assert pages <= {*shell.DATA_PAGES, *shell.LEARNING_PAGES}
    assert all(Path(page_path(page)).exists() for page in pages)


def test_a_journal_is_reused_whole(command, monkeypatch, tmp_path):
    monkeypatch.setattr(runner, "run_trial", None)
    stored = STORED / "1a0a709" / "identity.jsonl"
    journal = Path(shutil.copy(stored, tmp_path))
    words = "simulate identity -p 50 --methods ridge rda --replications 2 --jobs 1 --json --out"
    results = json.loads(command(*words.split(), tmp_path)[1])["results"]
    lines = [json.loads(line) for line in journal.read_text().splitlines()]
    assert sorted(error for each in results for error in each["errors"]) == sorted(
        line["result"]["error"] for line in lines
    )
    assert journal.read_bytes() == stored.read_bytes()


def stored_files(pattern):
    paths = sorted(STORED.glob(f"*/{pattern}"))
    return [pytest.param(path, id=str(path.relative_to(STORED))) for path in paths]


@pytest.mark.parametrize("script", stored_files("*.py.txt"))
def test_exported_scripts_print_what_they_did(script, capsys):
    runpy.run_path(str(script), run_name="__main__")
    assert (
        capsys.readouterr().out == script.with_name(script.name.replace(".py", ".out")).read_text()
    )


@pytest.mark.parametrize("script", stored_files("*.call.txt"))
def test_exported_calls_give_what_they_did(script):
    """These print sentences, which may be reworded, so their numbers are compared."""
    report = runpy.run_path(str(script), run_name="__main__")["report"]
    released = json.loads(script.with_name(script.name.replace("call.txt", "json")).read_text())
    now = observe.shortened(report.to_dict())
    allow_wider(released, now)
    assert_kept(released, now)


@pytest.mark.parametrize("model", stored_files("*.ridgefusion"))
def test_saved_models_predict_what_they_did(model, command):
    printed = command("predict", model, "sample_data/wine.csv", "--json")[1]
    released = json.loads(model.with_suffix(".predicted.json").read_text("utf-8"))
    assert_kept(released, observe.shortened(json.loads(printed)))


def test_a_changed_default_is_caught(monkeypatch):
    defaults = tuple(3 if each == 5 else each for each in FusedQDA.__init__.__defaults__)
    monkeypatch.setattr(FusedQDA.__init__, "__defaults__", defaults)
    with pytest.raises(AssertionError):
        test_arguments("FusedQDA", [RELEASES["1a0a709"]["signatures"]["FusedQDA"]])
    with pytest.raises(AssertionError):
        test_flags_attributes_and_default_results_in_python("library")
