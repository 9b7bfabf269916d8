"""Results to standard output; notes and progress to standard error."""

import json
import math
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from ..core.tuning import Progress
from ..files import write_atomically
from ..notes import Note, as_notes, at_level


def print_notes(notes: Iterable[str]) -> None:
    """Warnings come last, nearest to the result."""
    for note in sorted(as_notes(notes), key=lambda note: note.level == "warning"):
        print(f"{'Warning' if note.level == 'warning' else 'Note'}: {note}", file=sys.stderr)


def notes_json(notes: Sequence[str]) -> dict[str, list[Note]]:
    """The warnings stand among the notes too."""
    return {"notes": as_notes(notes), "warnings": at_level("warning", notes)}


def print_json(result: dict[str, Any]) -> None:
    print(json.dumps(_plain(result), indent=2, allow_nan=False))


def _plain(value: Any) -> Any:
    """JSON has no infinity: full fusion is the string "inf", and a missing number null."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value


def print_frame(frame: pd.DataFrame, index: bool = False) -> None:
    text = frame.to_string(index=index, na_rep="", float_format="{:.3f}".format)
    print("\n" + "".join(c if c.isprintable() or c == "\n" else " " for c in text))


def write_files(
    folder: Path, files: Mapping[str, bytes | Callable[[], bytes]], inputs: Iterable[Path | None]
) -> None:
    """A file that is given as a function is made only when its turn comes."""
    with suppress(BrokenPipeError):  # the files are still wanted after "| head"
        sys.stdout.flush()  # so that the result is out, whatever becomes of them
    sources = {path.resolve() for path in inputs if path}
    written = []
    for name, content in files.items():
        # A result must never replace the file that it came from.
        while (folder / name).resolve() in sources:
            name = f"result-{name}"
        write_atomically(folder / name, content() if callable(content) else content)
        written.append(name)
    print(f"Wrote {', '.join(written)} to {folder}.", file=sys.stderr)


@contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    """Shown only on a terminal."""
    shape = "{desc} {percentage:3.0f}%|{bar}| {elapsed}"
    with tqdm(total=1000, desc=title, disable=None, leave=False, bar_format=shape) as bar:

        def report(done: int, total: int) -> None:
            bar.update(max(0, 1000 * done // total - bar.n))

        yield report
