"""The jobs' commands: the Python calls, given as flags."""

import sys
from argparse import Namespace
from contextlib import suppress

from .. import api
from ..options.jobs import JOBS
from ..options.keywords import keyword_options
from ..report.folder import Folder
from .console import print_json, print_notes
from .reading import read_options

_PLAIN = ("labels", "classes", "without", "test", "predict", "permutations", "methods", "scheduler")
_NETWORK = ("features", "fdr", "link_fdr")


def run(given: Namespace) -> None:
    said = vars(given)
    names = [*_PLAIN, *_NETWORK, *keyword_options(given.job, given.goal)]
    keywords = {name: said[name] for name in names if name in said}
    keywords |= read_options(given).as_arguments() | {"n_jobs": given.jobs}
    if given.out:  # fail now, not after the work
        inputs = (said.get(name) for name in ("file", "labels", "test", "predict"))
        Folder(given.out, [str(path) for path in inputs if path])
    call = getattr(api, JOBS[given.job].call)
    report = call(given.file, **keywords, **({"goal": given.goal} if given.goal else {}))
    try:
        print_notes(report.notes)
        if given.json:
            print_json(report.to_dict())
        else:
            print(report.text())
    finally:  # a closed pipe must not cost the files
        if given.out:
            with suppress(BrokenPipeError):
                sys.stdout.flush()  # so that the result is out, whatever becomes of them
            print_notes(report.save(given.out))
