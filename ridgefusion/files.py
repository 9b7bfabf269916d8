"""Writing files so that nobody ever finds half of one, or half of a set."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


def write_atomically(path: str | os.PathLike[str], content: bytes) -> None:
    """If this fails or is interrupted, whatever was at ``path`` is still there."""
    write_together([(Path(path), content)])


def write_together(files: Iterable[tuple[Path, bytes]], remove: Iterable[Path] = ()) -> None:
    """Write them all and delete those to ``remove``; or, on any failure, change nothing."""
    drafts: dict[Path, tuple[Path, Path]] = {}
    try:
        for path, content in files:
            if path.exists() and not path.is_file():  # a device or a pipe must not be replaced
                path.write_bytes(content)
                continue
            target = Path(os.path.realpath(path))  # a link stays a link
            drafts[path] = _beside(target), target
            with _blaming(path):
                _write(*drafts[path], content)
        _put_in_place(drafts, list(remove))
    finally:
        for draft, _ in drafts.values():
            with suppress(OSError):
                draft.unlink()


def _write(draft: Path, target: Path, content: bytes) -> None:
    with draft.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    if target.exists():
        shutil.copymode(target, draft)


def _put_in_place(drafts: dict[Path, tuple[Path, Path]], remove: list[Path]) -> None:
    """The old files step aside first. That is where a locked one fails, and it can be undone."""
    old = {path: target for path, (_, target) in drafts.items() if target.exists()}
    if len(drafts) == 1 and not remove:
        old = {}  # one rename does it all
    moves = [(path, now, _beside(now)) for path, now in (old | {p: p for p in remove}).items()]
    set_aside = [aside for _, _, aside in moves]
    moves += [(path, draft, target) for path, (draft, target) in drafts.items()]
    done: list[tuple[Path, Path]] = []
    try:
        for path, source, destination in moves:
            with _blaming(path):
                source.replace(destination)
            done.append((source, destination))
    except BaseException:
        for source, destination in reversed(done):
            with suppress(OSError):
                destination.replace(source)
        raise
    for aside in set_aside:
        with suppress(OSError):
            aside.unlink()


def _beside(path: Path) -> Path:
    return path.with_name(f".{secrets.token_hex(8)}.part")


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    """An error names the user's file, and not our draft of it."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from error
