"""The ``ridgefusion`` command."""

import os
import sys
import warnings
from collections.abc import Sequence

from ..errors import InputError, ignore_not_converged
from .parser import build_parser


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a Windows code page has no λ
            stream.reconfigure(errors="replace")
    parser = build_parser()
    arguments = parser.parse_args(argv)
    if arguments.command is None:
        parser.print_help()
        return 0
    try:
        with warnings.catch_warnings():
            ignore_not_converged()  # the notes say it
            return arguments.run(arguments) or 0
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except InputError as error:
        from .inputs import with_flag  # slow to import, and --help has no need of it

        message = with_flag(error, arguments.command)
    except OSError as error:
        message = (
            f"Cannot use {error.filename or 'a file'}: {error.strerror or error}; check the path."
        )
    except MemoryError:
        message = "The job ran out of memory; try fewer features with --max-features."
    except KeyboardInterrupt:
        print("Stopped.", file=sys.stderr)
        return 130
    print(message, file=sys.stderr)
    return 1
