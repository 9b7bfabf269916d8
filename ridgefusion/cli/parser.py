"""Every command's arguments. The commands themselves load only when run, so --help is quick."""

import argparse
from pathlib import Path
from typing import NoReturn

from .. import __version__
from ..core.methods import METHODS
from ..jobs.contenders import contenders, usual_line_up
from ..options.jobs import JOBS
from .flags import add_option_flags
from .reading import add_reading_flags
from .values import whole

# The sections that open a command's help. Any other flag follows, in the group that declares it.
_FIRST = {
    "the usual options": "--label --labels --role --classes --without --methods --algorithm --hide "
    "--n --replications --p --rho --port --address --no-browser --predict --out --json --help",
    "testing": "--test --evaluate --folds --repeats --test-share --permutations --seed",
    "the class to detect": "--positive --threshold --prevalence --value-scale",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}; see {self.prog} --help.\n")


def _arrange_help(parser: argparse.ArgumentParser) -> None:
    """argparse has no public way to move a flag to another group, or to order the groups."""
    positionals, *declared = parser._action_groups
    homes = {flag: (g, a) for g in declared for a in g._group_actions for flag in a.option_strings}
    first = [parser.add_argument_group(title) for title in _FIRST]
    for section, flags in zip(first, _FIRST.values(), strict=True):
        for group, action in (homes[flag] for flag in flags.split() if flag in homes):
            group._group_actions.remove(action)
            section._group_actions.append(action)
    parser._action_groups = [positionals, *first, *declared]
    required = (action.dest for action in positionals._group_actions)
    parser.usage = " ".join(["%(prog)s", *required, "[options]"])


def _jobs(text: str) -> int:
    return -1 if text == "-1" else whole(1, 4096)(text)


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="ridgefusion",
        description="Classify and cluster tables with few rows and many columns.",
        epilog="Start with: ridgefusion analyze FILE, or ridgefusion app",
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
        sub.set_defaults(module=f"{__package__}.{name}")
        return sub

    for job, spec in JOBS.items():
        for name, (goal, summary, examples) in spec.commands.items():
            _analysis(command(name, summary, *examples), job, goal)

    predict = command(
        "predict", "classify new rows with a saved model", "results/model.ridgefusion new.csv"
    )
    predict.add_argument("model", type=Path, help="a file from analyze --out or the Export page")
    add_reading_flags(predict, roles=False)
    _output(predict, files=False)

    suggest = command(
        "suggest",
        "list the rows that are worth labelling next",
        "unlabelled.csv",
        "partly.csv -n 20",
    )
    add_reading_flags(suggest)
    suggest.add_argument("-n", "--n", type=whole(1), default=10, help="how many rows (default: 10)")
    _output(suggest, files=False)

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
    simulate.add_argument("--seed", type=whole(0), default=0, help="default: 0")
    _output(simulate, files=False)
    _running(simulate)
    for sub in commands.choices.values():
        _arrange_help(sub)
    return parser


def _methods(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--methods",
        nargs="+",
        choices=[*contenders(), "all"],
        default=usual_line_up(),
        metavar="NAME",
        help=f"any of {', '.join(contenders())}, or all (default: {' '.join(usual_line_up())})",
    )


def _further_work(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--test", metavar="FILE", type=Path, help="a separate file of test rows")
    parser.add_argument(
        "--predict", metavar="NEW", type=Path, help="a file of new rows to classify"
    )
    parser.add_argument(
        "--permutations",
        metavar="N",
        type=whole(0, 100_000),
        default=0,
        help="a permutation test: repeat the whole analysis on up to N shuffles of the labels",
    )


def _network(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the network", argument_default=argparse.SUPPRESS)
    which = group.add_mutually_exclusive_group()
    which.add_argument("--features", nargs="+", metavar="NAME", help="use only these features")
    which.add_argument(
        "--most-variable",
        dest="features",
        metavar="N",
        type=whole(2),
        help="use so many features, chosen without the labels (default: 100)",
    )
    for flag, what in (("--fdr", "pairs that differ"), ("--link-fdr", "links")):
        text = f"the false discovery rate for {what} (default: 0.05)"
        group.add_argument(flag, metavar="X", type=float, help=text)


_OWN_FLAGS = {"classify": _further_work, "compare": _methods, "networks": _network}


def _analysis(parser: argparse.ArgumentParser, job: str, goal: str | None) -> None:
    parser.set_defaults(module=f"{__package__}.jobs")
    if job in _OWN_FLAGS:
        _OWN_FLAGS[job](parser)
    add_option_flags(parser, job, goal)
    add_reading_flags(parser)
    parser.add_argument("--classes", nargs="+", metavar="CLASS", help="keep only these classes")
    parser.add_argument(
        "--without", nargs="+", action="extend", metavar="CLASS", help="leave out these classes"
    )
    _output(parser, files=True)
    _running(parser)


def _output(parser: argparse.ArgumentParser, files: bool) -> None:
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    if files:
        parser.add_argument(
            "--out", metavar="DIR", type=Path, help="write the results into this folder"
        )


def _running(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("running")
    group.add_argument(
        "--jobs", metavar="N", type=_jobs, help="workers (default: the cores, up to 8)"
    )
    group.add_argument("--scheduler", metavar="ADDRESS", help="send the work to this Dask cluster")
