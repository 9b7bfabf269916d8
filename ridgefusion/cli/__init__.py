"""The ``ridgefusion`` command. All that is slow to import loads where Ctrl-C is caught."""

import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import nullcontext
from importlib import import_module

from ..errors import InputError, ignore_not_converged
from ..wording import printable
from .terminal import keep_names_apart, watching_for_interrupts


def main(argv: Sequence[str] | None = None) -> int:
    with watching_for_interrupts() as interrupts:
        try:
            return _run(argv)
        except BaseException as error:
            # A library that is interrupted while it loads may raise some other error.
            if not interrupts and not isinstance(error, KeyboardInterrupt):
                raise
    print("Stopped.", file=sys.stderr)
    return 130


def _run(argv: Sequence[str] | None) -> int:
    from ..options.keywords import spelling
    from .failures import out_of_memory, refusal
    from .flags import as_flags
    from .parser import build_parser
    from .start import head_start

    keep_names_apart()
    parser = build_parser()
    arguments = parser.parse_args(argv)
    if arguments.command is None:
        parser.print_help()
        return 0
    before = spelling.set(as_flags)
    try:
        # A caller that gives the arguments keeps its process as it is.
        with head_start(arguments) if argv is None else nullcontext(), warnings.catch_warnings():
            ignore_not_converged()  # the notes say it
            return import_module(arguments.module).run(arguments) or 0
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except InputError as error:
        message = refusal(error, arguments)
    except OSError as error:
        message = (
            f"Cannot use {error.filename or 'a file'}: {error.strerror or error}; check the path."
        )
    except MemoryError:
        message = out_of_memory(arguments)
    finally:
        spelling.reset(before)
    print(printable(message), file=sys.stderr)
    return 1
