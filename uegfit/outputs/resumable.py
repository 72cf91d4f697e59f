"""A numbered folder that a long job fills bit by bit, and that the same job can take up again."""

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from uegfit import __version__
from uegfit.outputs.folders import numbered, remove_unfinished, require_writable, write_numbered

_MARKER, _LOCK = "UNFINISHED.txt", ".lock"


def fingerprint(parts: Iterable[object]) -> str:
    digest = hashlib.sha256(__version__.encode())
    for part in parts:
        digest.update(repr(part).encode(errors="backslashreplace") + b"\0")
    return digest.hexdigest()


@contextmanager
def resumable(out: Path, name: str, job: str) -> Iterator[Path]:
    """An unfinished folder of this very job that no process holds, or else a new one."""
    require_writable(out)
    marker = f"This job has not finished. Run the same command to resume it.\n{job}\n"
    folder, lock = _claim(out, name, marker)
    try:
        remove_unfinished(folder)
        yield folder
        (folder / _MARKER).unlink()
    finally:
        lock.release()
    (folder / _LOCK).unlink(missing_ok=True)


def _claim(out: Path, name: str, marker: str) -> tuple[Path, FileLock]:
    while True:
        for folder in (f for f in numbered(out, name) if _is_marked(f, marker)):
            lock = FileLock(folder / _LOCK)
            with suppress(Timeout):
                lock.acquire(blocking=False)
                if _is_marked(folder, marker):
                    return folder, lock
                lock.release()
        write_numbered(out, name, {_MARKER: marker})


def _is_marked(folder: Path, marker: str) -> bool:
    try:
        return (folder / _MARKER).read_bytes() == marker.encode()
    except OSError:
        return False
