"""Writing files so that nobody ever finds half of one, or half of a set."""

import os
import re
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_WHOLE_RUN = "whole-run-"
_LEFTOVER = re.compile(rf"\.[0-9a-f]{{16}}\.part|{_WHOLE_RUN}[0-9a-f]{{8}}")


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
        with _on_view(drafts):
            _put_in_place(drafts, list(remove))
    finally:
        for draft, _ in drafts.values():
            with suppress(OSError):
                draft.unlink()


def check_writable(folder: Path) -> None:
    """One attempt. On Windows, ``tempfile`` takes a refusal for a clash of names and tries on."""
    probe = _beside(folder / "probe")
    probe.open("xb").close()
    probe.unlink()


def leftovers(folder: Path) -> list[Path]:
    """What a writer that was killed has left there."""
    return [each for each in folder.iterdir() if _LEFTOVER.fullmatch(each.name)]


def discard(path: Path) -> None:
    with suppress(OSError):
        shutil.rmtree(path) if path.is_dir() else path.unlink()


@contextmanager
def _on_view(drafts: dict[Path, tuple[Path, Path]]) -> Iterator[None]:
    """No rename is atomic for several files, so meanwhile a folder shows the whole new set."""
    if len(drafts) < 2:
        yield
        return
    folder = _beside(next(iter(drafts)))
    try:
        folder.mkdir()
        for path, (draft, _) in drafts.items():
            try:
                os.link(draft, folder / path.name)
            except OSError:  # not every file system has links
                shutil.copyfile(draft, folder / path.name)
        folder = folder.rename(folder.with_name(_WHOLE_RUN + secrets.token_hex(4)))
        yield
    finally:
        discard(folder)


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
