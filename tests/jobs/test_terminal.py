"""The command line on other people's terminals."""

import io
import os
import re
import shlex
import signal
import sys

import numpy as np
import pytest

from ridgefusion import Splitter, api
from ridgefusion.cli import main, parser
from ridgefusion.cli.flags import as_flags
from ridgefusion.errors import InputError

QUICK = ["--method", "rda", "--shrinkage", "0.5", "--fusion", "0.5"]


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_names_stay_apart_in_any_code_page(frame, save, monkeypatch, encoding):
    path = save(frame.replace({"ash": "α-type", "beech": "β-type", "cedar": "肝-type"}))
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding, write_through=True))
    assert main(["classify", str(path), *QUICK]) == 0
    out = sys.stdout.buffer.getvalue().decode(encoding)
    assert {*re.findall(r"[^\s\"“]+-type", out)} == {"<alpha>-type", "<beta>-type", "\\u809d-type"}
    assert "?" not in out


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_file_name_that_is_not_utf8(command, frame, save, tmp_path):
    name = os.fsdecode(b"r\xe9sultat")
    status, _, err = command(
        "classify", save(frame, f"{name}.csv"), *QUICK, "--out", tmp_path / name
    )
    assert (status, "Wrote" in err) == (0, True)
    assert "sultat.csv" in (tmp_path / name / "report.html").read_text("utf-8")
    assert command("classify", tmp_path / f"{name}.absent")[0] == 1


def test_an_interrupt_during_start_up_is_one_word(command, monkeypatch):
    def loading():
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            raise ImportError("as numpy does") from None

    monkeypatch.setattr(parser, "build_parser", loading)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    outcome = command("--help")
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler
    assert outcome == (130, "", "Stopped.\n")


@pytest.mark.parametrize(
    "line", ["analyze", "classify", "cluster", "cluster --algorithm crossfit", "compare"]
)
def test_advice_on_memory_names_only_flags_that_the_command_takes(command, monkeypatch, line):
    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr(api, "table_from", exhausted)
    err = command(*line.split(), "x.csv")[2]
    flags = [word for each in re.findall(r"--[\w-]+ \d+", err) for word in each.split()]
    assert parser.build_parser().parse_args([*line.split(), "x.csv", *flags]).jobs == 1
    assert ("--max-features" in flags) == (line in ("classify", "cluster", "compare"))


def test_suggested_flags_use_quotes_that_every_shell_takes():
    typed = as_flags({"roles": {"run date": "batch"}, "without": ["QC pool", "blank"]})
    assert "'" not in typed
    assert shlex.split(typed) == ["--role", "run date=batch", "--without", "QC pool", "blank"]


def test_a_test_file_of_one_class_claims_nothing(command, frame, save):
    out = command(
        "classify", save(frame), *QUICK, "--test", save(frame[:9].assign(a=0.5), "t.csv")
    )[1]
    assert "all test rows are of one class" in out
    assert "guessing 100" not in out


@pytest.mark.parametrize(
    "call", ["holdout(5)", "holdout(0)", "hidden(1)", "folds(1)", "folds(2.5)"]
)
def test_the_splitter_refuses_what_is_no_share_or_count(call):
    with pytest.raises(InputError):
        eval(f"splitter.{call}", {"splitter": Splitter(np.eye(20), np.arange(20) % 2)})
