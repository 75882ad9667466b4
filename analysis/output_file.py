"""Single files of output, which are never overwritten unasked."""

from pathlib import Path

from ..errors import InputError


def require_free(path: Path, overwrite: bool) -> None:
    """Refuse to write where something may be lost."""
    if path.is_dir():
        raise InputError(f"{path}: cannot be written, as it is a folder. Name a file.")
    if path.exists() and not overwrite:
        raise InputError(f"{path}: already exists. Name another file, or pass --overwrite.")


def write_file(path: str | Path, text: str, *, overwrite: bool) -> Path:
    """Write UTF-8 text, making its folder, and report a failure as bad input."""
    path = Path(path).expanduser()
    require_free(path, overwrite)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). Name another file."
        ) from None
    return path
