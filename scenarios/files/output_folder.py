"""Folders of figures and tables, which are never overwritten unasked."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...errors import InputError


def require_unused(folder: Path, overwrite: bool) -> None:
    """Refuse, before any work is done, to write where something may be lost."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file. Name a folder.")
    if not overwrite and folder.is_dir() and any(folder.iterdir()):
        raise InputError(
            f"{folder}: is not empty. Name another folder, or pass --overwrite"
            " (in Python, overwrite=True)."
        )


@contextmanager
def writing_to(folder: Path) -> Iterator[None]:
    """Make the folder, and report a failure to write in it as bad input."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield
    except OSError as error:
        raise InputError(f"{folder}: cannot be written to ({error.strerror or error}).") from None
