"""A results folder, which holds one run."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import InputError
from ..files import check_writable, discard, leftovers, write_together
from ..notes import Note, remark
from ..wording import listed, printable
from .files import FILES

_RENAMED = "result-"  # before a name that an input has taken


class Folder:
    """Making one checks that results can be written there. ``inputs`` are never touched."""

    def __init__(self, path: str | os.PathLike[str], inputs: Iterable[str]) -> None:
        self.path, self._inputs = Path(path), [Path(os.path.realpath(each)) for each in inputs]
        with _explained(self.path):
            self.path.mkdir(parents=True, exist_ok=True)
            check_writable(self.path)
            for each in self._namesakes():
                if each.is_file() or each.is_dir():
                    each.open("r+b").close()

    def write(self, files: Mapping[str, Callable[[], bytes]]) -> list[Note]:
        """Each is made only when its turn comes, since some are large."""
        paths = {self._free_path(name): make for name, make in files.items()}
        with _explained(self.path):
            others = [each for each in self._namesakes() if each not in paths]
            stale = [each for each in others if _is_ours(each)]
            write_together(((path, make()) for path, make in paths.items()), stale)
            for each in leftovers(self.path):
                if not any(_is_same(each, held.parent) for held in self._inputs):
                    discard(each)
        names, where = ", ".join(path.name for path in paths), printable(self.path)
        notes = [remark("written", f"Wrote {names} to {where}.")]
        for code, text, found in (
            ("stale_files", "Removed {}, which an earlier run had left there.", stale),
            ("other_files", "Not from this run, and left there: {}.", {*others} - {*stale}),
        ):
            if found:
                notes.append(remark(code, text.format(listed(sorted(p.name for p in found), 12))))
        return notes

    def _is_input(self, path: Path) -> bool:
        return any(_is_same(path, each) for each in self._inputs)

    def _free_path(self, name: str) -> Path:
        while self._is_input(self.path / name):
            name = _RENAMED + name
        return self.path / name

    def _namesakes(self) -> list[Path]:
        named = (each for each in self.path.iterdir() if _signature(each))
        return [each for each in named if not self._is_input(each)]


def _is_same(one: Path, other: Path) -> bool:
    """By the file itself, since many file systems take Features.csv for features.csv."""
    with suppress(OSError):
        return one.samefile(other)
    return Path(os.path.realpath(one)) == other


def _signature(path: Path) -> bytes:
    """Empty unless it has the name of a result."""
    name = re.sub(f"^({_RENAMED})+", "", path.name)
    return next((each.signature for each in FILES if each.name == name), b"")


def _is_ours(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return bool(re.match(_signature(path), file.read(1000), re.DOTALL))


@contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        path = Path(error.filename or folder)
        path = path if _signature(path) else folder
        reason = f"{error.strerror or error}; choose another folder"
        if isinstance(error, FileExistsError):
            reason = "it is a file; choose a folder"
        elif isinstance(error, PermissionError) and path.is_file():
            reason = "it is read-only, or open in a program such as Excel; close it and try again"
        raise InputError(f"Cannot use {printable(path)}: {reason}.") from None
