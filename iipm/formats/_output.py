"""Writing a file so that it appears whole or not at all."""

import bz2
import gzip
import lzma
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice
from typing import Any, BinaryIO

# Levels at which compressing takes about as long as formatting the numbers. No name or time is recorded,
# so the same problem gives the same bytes.
_COMPRESSORS: dict[str, Any] = {
    ".gz": lambda file: gzip.GzipFile("", "wb", 6, file, mtime=0),
    ".bz2": partial(bz2.BZ2File, mode="wb"),
    ".xz": partial(lzma.LZMAFile, mode="wb", preset=3),
}
_LINES_AT_ONCE = 2**14


@contextmanager
def _replacing(name: str) -> Iterator[BinaryIO]:
    if os.path.exists(name) and not os.path.isfile(name):  # a pipe or a device cannot be replaced
        with open(name, "wb") as file:
            yield file
        return
    target = os.path.realpath(name)
    draft = os.path.join(os.path.dirname(target), f".iipm-{secrets.token_hex(8)}.part")
    try:
        with open(draft, "xb") as file:
            with suppress(FileNotFoundError):
                shutil.copymode(target, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, name) from None
    finally:
        with suppress(OSError):
            os.remove(draft)


def save(name: str, chunks: Iterable[bytes]) -> None:
    """Compressed if the name's extension says so."""
    compressor = _COMPRESSORS.get(os.path.splitext(name)[1].lower())
    with _replacing(name) as file:
        if compressor is None:
            file.writelines(chunks)
        else:
            with compressor(file) as stream:
                stream.writelines(chunks)


def encoded(lines: Iterable[str]) -> Iterator[bytes]:
    remaining = iter(lines)
    while batch := list(islice(remaining, _LINES_AT_ONCE)):
        yield "".join(batch).encode()


def table(*columns: Any) -> Iterator[str]:
    """Lines of fields separated by spaces. A column is an array, or a list of texts."""
    pattern = " ".join(["{}"] * len(columns)) + "\n"
    for first in range(0, len(columns[0]), _LINES_AT_ONCE):
        parts = [column[first : first + _LINES_AT_ONCE] for column in columns]
        yield from map(pattern.format, *(part if isinstance(part, list) else part.tolist() for part in parts))
