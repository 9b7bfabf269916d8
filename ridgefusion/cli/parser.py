"""Every command's arguments. The commands themselves load only when run, so --help is quick."""

import argparse
from importlib import import_module
from pathlib import Path
from typing import Any, NoReturn

from .. import __version__
from ..core.methods import METHODS
from ..core.validation import CRITERIA
from .reading import add_reading_flags
from .values import whole


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}; see {self.prog} --help.\n")


def _jobs(text: str) -> int:
    return -1 if text == "-1" else whole(1, 4096)(text)


def _penalty(text: str) -> float | None:
    try:
        return None if text == "auto" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError("expected a number or auto") from None


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="ridgefusion",
        description="Classify and cluster tables with few rows and many columns.",
        epilog="Start with: ridgefusion app",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, summary: str, *examples: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(
            name,
            help=summary,
            description=summary[0].upper() + summary[1:] + ".",
            epilog="examples:\n" + "\n".join(f"  ridgefusion {name} {each}" for each in examples),
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        sub.set_defaults(run=lambda given: import_module(f"{__package__}.{name}").run(given))
        return sub

    app = command("app", "start the dashboard", "", "--port 8600 --no-browser")
    app.add_argument("--port", type=whole(1, 65535), help="default: the first free one from 8501")
    app.add_argument(
        "--address", default="127.0.0.1", help="where to listen (default: %(default)s)"
    )
    app.add_argument("--no-browser", action="store_true", help="do not open a browser")

    inspect = command(
        "inspect", "show how a file is read", "data.csv", "plate.xlsx --sheet Results --json"
    )
    add_reading_flags(inspect)
    _output(inspect, files=False)

    classify = command(
        "classify",
        "tune, fit and test a classifier",
        "data.csv",
        "data.csv --method rda --evaluate cv",
        "data.csv --predict new.csv --out results",
    )
    _model(classify, one_method=True)
    testing = _testing(classify)
    testing.add_argument(
        "--evaluate",
        choices=["auto", "holdout", "cv"],
        default="auto",
        help="auto uses a train/test column if there is one, else a held-out share",
    )
    testing.add_argument("--test", metavar="FILE", type=Path, help="a separate file of test rows")
    testing.add_argument(
        "--predict", metavar="NEW", type=Path, help="a file of new rows to classify"
    )

    cluster = command(
        "cluster", "label the unlabelled rows", "partly.csv --out results", "data.csv --hide 0.7"
    )
    _model(cluster, one_method=True)
    cluster.add_argument(
        "--hide",
        type=float,
        metavar="SHARE",
        help="hide this share of the labels and score the result (default: 0.5 if none is blank)",
    )
    cluster.add_argument(
        "--tune-on", choices=["all", "labeled"], default="all", help="the rows that tuning uses"
    )

    compare = command(
        "compare",
        "run all methods on the same splits",
        "data.csv",
        "data.csv --methods ridge rda lda",
    )
    _model(compare, one_method=False)
    names = [*METHODS, "lda", "naive-bayes"]
    compare.add_argument("--methods", nargs="+", choices=names, default=names, help="default: all")
    _testing(compare).add_argument(
        "--repeats", type=whole(2), default=10, help="splits (default: 10)"
    )

    simulate = command(
        "simulate",
        "run one of the paper's studies",
        "dense1",
        "block-ar -p 50 --rho 0.25 --replications 100",
    )
    simulate.add_argument(
        "scenario",
        help="dense1, dense2, identity, block-ar, tridiagonal, rda-tuning, semi-supervised, "
        "timing or libras",
    )
    simulate.add_argument("--replications", type=whole(1), default=10, help="default: 10")
    simulate.add_argument("-p", "--p", type=whole(1), help="only the cases with this many features")
    simulate.add_argument("--rho", type=float, help="only the cases with this correlation")
    simulate.add_argument("--methods", nargs="+", choices=list(METHODS), help="default: all")
    simulate.add_argument(
        "--out",
        metavar="DIR",
        type=Path,
        default=Path("ridgefusion-runs"),
        help="keeps finished replications, so that a rerun resumes (default: %(default)s)",
    )
    _output(simulate, files=False)
    _running(simulate)
    return parser


def _model(parser: argparse.ArgumentParser, one_method: bool) -> None:
    add_reading_flags(parser)
    group = parser.add_argument_group("model")
    if one_method:
        group.add_argument(
            "--method", choices=list(METHODS), default="ridge", help="default: ridge"
        )
        group.add_argument("--shrinkage", type=_penalty, help="a number (default: auto)")
        group.add_argument("--fusion", type=_penalty, help="a number, or inf (default: auto)")
    group.add_argument(
        "--criterion", choices=list(CRITERIA), default="likelihood", help="what tuning minimises"
    )
    group.add_argument("--folds", type=whole(2), default=5, help="default: 5")
    group.add_argument(
        "--priors", choices=["observed", "equal"], default="observed", help="default: observed"
    )
    group.add_argument(
        "--no-standardize", action="store_true", help="keep the features' own scales"
    )
    group.add_argument(
        "--max-features", metavar="N", type=whole(1), help="keep the N most variable"
    )
    group.add_argument("--classes", nargs="+", metavar="CLASS", help="keep only these classes")
    group.add_argument("--without", nargs="+", metavar="CLASS", default=[], help="leave these out")
    group.add_argument(
        "--missing",
        choices=["median", "drop"],
        default="median",
        help="fill gaps or drop their rows",
    )
    _output(parser, files=True)
    _running(parser)


def _testing(parser: argparse.ArgumentParser) -> Any:
    group = parser.add_argument_group("testing")
    group.add_argument(
        "--test-share", metavar="SHARE", type=float, default=0.25, help="default: 0.25"
    )
    return group


def _output(parser: argparse.ArgumentParser, files: bool) -> None:
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    if files:
        parser.add_argument(
            "--out", metavar="DIR", type=Path, help="write the results into this folder"
        )


def _running(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("running")
    group.add_argument("--seed", type=whole(0), default=0, help="default: 0")
    group.add_argument(
        "--jobs", metavar="N", type=_jobs, help="workers (default: the cores, up to 8)"
    )
    group.add_argument("--scheduler", metavar="ADDRESS", help="send the work to this Dask cluster")
