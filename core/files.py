"""Writing files that outlast a power cut."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO


def sync_folder(folder: Path) -> None:
    """A new file's name is on the disk only once its folder is."""
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


@contextmanager
def created_whole(path: Path) -> Iterator[IO[bytes]]:
    """The file, which only its owner can read, appears if the block ends well. It replaces nothing."""
    descriptor, name = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.")
    draft = Path(name)
    try:
        with os.fdopen(descriptor, "w+b") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        try:
            path.hardlink_to(draft)
        except OSError:
            if path.exists():
                raise
            draft.rename(path)  # many network shares and USB disks have no hard links
    finally:
        draft.unlink(missing_ok=True)
    with suppress(OSError):  # nor can they all do this
        sync_folder(path.parent)
