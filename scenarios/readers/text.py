"""The one place that opens users' files and works out how their text is encoded."""

import codecs
import io
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from ...errors import InputError, InputWarning

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_BLOCK_BYTES = 1 << 20


def read_text(path: str | Path, *, limit_bytes: int) -> str:
    """Return a file's text with `\\n` line ends, whichever encoding it was saved in."""
    with open_file(path, limit_bytes=limit_bytes) as stream, decoded(stream, str(path)) as text:
        return text.read()


@contextmanager
def open_file(path: str | Path, *, limit_bytes: int) -> Iterator[IO[bytes]]:
    """Open a regular file of at most `limit_bytes`, or say why that cannot be done."""
    file = Path(os.path.expanduser(path))  # noqa: PTH111 (Path.expanduser raises on "~$lock.xlsx")
    try:
        size = file.stat().st_size
        stream = file.open("rb") if file.is_file() else None
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the name and the folder.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be opened: {error}.") from None
    if stream is None:
        kind = "a folder" if file.is_dir() else "a pipe or a device"
        raise InputError(f"{path}: is {kind}. Name a file.")
    with stream:
        if size > limit_bytes:
            raise InputError(
                f"{path}: has {size:,} bytes, over the limit of {limit_bytes:,}. "
                "Check that it is the right file, or cut it down."
            )
        yield stream


@contextmanager
def decoded(stream: IO[bytes], name: str) -> Iterator[IO[str]]:
    """Give a seekable stream as text, from its start, and leave the stream open."""
    encoding = _encoding(stream, name)
    stream.seek(0)
    text = io.TextIOWrapper(stream, encoding)
    try:
        yield text
    except UnicodeError:
        raise InputError(
            f"{name}: is cut short or is not all in one encoding ({encoding}). Save it as UTF-8."
        ) from None
    finally:
        text.detach()


def is_text(stream: IO[bytes]) -> bool:
    """Whether a seekable stream starts as text does."""
    stream.seek(0)
    head = stream.read(4096)
    return b"\0" not in head or _wide_encoding(head) is not None


def _encoding(stream: IO[bytes], name: str) -> str:
    if not is_text(stream):
        raise InputError(f"{name}: is not a text file. Save it as UTF-8 text.")
    stream.seek(0)
    if wide := _wide_encoding(stream.read(4096)):
        return wide
    stream.seek(0)
    decoder = codecs.getincrementaldecoder("utf-8")()
    while True:
        block = stream.read(_BLOCK_BYTES)
        try:
            decoder.decode(block, final=not block)
        except UnicodeDecodeError as error:
            return _code_page(error.object, name)
        if not block:
            return "utf-8-sig"


def _wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32: by the mark, or by the zero byte beside each Latin letter."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 10 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _code_page(block: bytes, name: str) -> str:
    from charset_normalizer import from_bytes  # Slow to import, and seldom needed.

    sample = b"\n".join([line for line in block.splitlines() if not line.isascii()][:200])
    # Lone accented letters are too little for a detector, and nearly always Western European.
    longest_run = max(map(len, sample.translate(bytes(128) + b"x" * 128).split(b"\0")))
    best = from_bytes(sample).best() if longest_run > 3 else None
    encoding = best.encoding if best else "cp1252"
    if "\ufffd" in sample.decode(encoding, "replace"):
        encoding = "latin-1"
    warnings.warn(
        f"{name}: is not UTF-8, so it was read as {encoding}. "
        "If names look wrong, save it as UTF-8.",
        InputWarning,
        stacklevel=2,
    )
    return encoding
