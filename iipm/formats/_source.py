"""The one place where a file is opened, decompressed and decoded."""

import bz2
import codecs
import gzip
import io
import itertools
import lzma
import os
import re
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, BinaryIO

from .._core.machine import require_memory
from ..errors import InputError
from . import _limits

FilePath = str | os.PathLike[str]

_CHUNK = 2**20
_DECOMPRESSORS: dict[bytes, tuple[str, Callable[..., Any]]] = {
    b"\x1f\x8b": ("gzip", gzip.open),
    b"BZh": ("bzip2", bz2.open),
    b"\xfd7zXZ\x00": ("xz", lzma.open),
}
_ARCHIVES = {b"PK\x03\x04": "zip", b"\x28\xb5\x2f\xfd": "zstd", b"7z\xbc\xaf": "7z", b"\x1f\x9d": "compress"}
_PACKED = re.compile(b"|".join(map(re.escape, [*_DECOMPRESSORS, *_ARCHIVES])))
# Downloads are often compressed once more on the way.
_MOST_LAYERS = 2
# By its byte-order mark or, in a file that begins with ASCII, by its zeros. UTF-32 looks like UTF-16 too.
_WIDE_ENCODING = re.compile(
    rb"(?P<utf_32>\xff\xfe\0\0|\0\0\xfe\xff)|(?P<utf_16>\xff\xfe|\xfe\xff)|(?P<utf_32_le>[^\0]\0\0\0)"
    rb"|(?P<utf_32_be>\0\0\0[^\0])|(?P<utf_16_le>([^\0]\0){2})|(?P<utf_16_be>(\0[^\0]){2})"
)
# Windows-1252, with Latin-1 for the five bytes that it leaves undefined.
_LEGACY = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))


@dataclass
class Source:
    """A file's content, with what a reader needs to speak of it."""

    name: str
    data: bytes
    relax_integers: bool = False
    legacy_encoding: bool = False
    warnings: list[str] = field(default_factory=list)

    def _placed(self, cause: str, line: int | None) -> str:
        return f"{self.name}: {cause}" if line is None else f"{self.name}, line {line}: {cause}"

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(self._placed(cause, line))

    def warn(self, doubt: str, line: int | None = None) -> None:
        self.warnings.append(self._placed(doubt, line))

    def report(self, doubts: dict[str, tuple[int | None, str]], rows: list[str], columns: list[str]) -> None:
        """Warn of a parser's doubts, and of names whose encoding was guessed."""
        for line, doubt in doubts.values():
            self.warn(doubt, line)
        if self.legacy_encoding and not "".join(rows + columns).isascii():
            self.warn("the file is not UTF-8, so its names are read as Windows-1252")

    def check_dimension(self, size: int, what: str, line: int | None = None) -> None:
        if size > _limits.MAX_DIMENSION:
            raise self.error(f"{size:,} {what} are beyond the limit of {_limits.MAX_DIMENSION:,}", line)

    def check_size(self, coordinates: int, declared: int, entries: int) -> None:
        """Comes before anything of the declared size is allocated.

        A matrix block counts as its size in `coordinates`, and as its order in `declared`.
        """
        if coordinates > _limits.DIMENSION_ALLOWANCE and declared > _limits.MAX_DECLARED_PER_ENTRY * entries:
            raise self.error(
                f"the declared sizes come to {coordinates:,} coordinates, and the number of coefficients "
                f"is only {entries:,}: is a size wrong, or the file cut off?"
            )
        require_memory(_limits.LEAST_BYTES_PER_COORDINATE * coordinates)

    def check_integers(self, which: str, line: int | None = None) -> None:
        if not self.relax_integers:
            mend = "to solve the continuous relaxation, give relax_integers=True or --relax-integers"
            raise self.error(f"the problem has integer variables ({which}); {mend}", line)

    def decompress(self) -> None:
        limit = _limits.decompression_limit(len(self.data))
        for layer in itertools.count():
            if not (packed := _PACKED.match(self.data)):
                return
            if packed[0] in _ARCHIVES:
                raise self.error(
                    f"this is a {_ARCHIVES[packed[0]]} file; unpack it, or use gzip, bzip2 or xz"
                )
            if layer == _MOST_LAYERS:
                raise self.error(f"it is compressed more than {_MOST_LAYERS} times over; unpack it")
            method, opener = _DECOMPRESSORS[packed[0]]
            self.data = self._expand(method, opener(io.BytesIO(self.data)), limit)

    def _expand(self, method: str, stream: Any, limit: int) -> bytes:
        try:
            data = _read_at_most(stream, limit)
        except EOFError:
            raise self.error(f"the {method} data end early: is the file cut off?") from None
        except (OSError, zlib.error, lzma.LZMAError) as error:
            raise self.error(f"the {method} data are corrupt ({error})") from None
        if data is None:
            raise self.error(
                f"it decompresses to more than the limit of {limit:,} bytes for a file of its size"
            )
        return data

    def decode(self) -> None:
        """Make `data` UTF-8, with a line feed at each line's end."""
        data = self.data
        if wide := _WIDE_ENCODING.match(data):
            encoding = str(wide.lastgroup).replace("_", "-")
            try:
                data = data.decode(encoding).encode()
            except UnicodeError:
                raise self.error(f"the text is not valid {encoding.upper()}: is the file cut off?") from None
        if not data.isascii():
            data = self._as_unicode(data).replace("\ufeff", "").replace("\xa0", " ").encode()
        if b"\r" in data and data.find(b"\n", 0, -1) < 0:
            data = data.replace(b"\r", b"\n")
        if (zero := data.find(b"\0")) >= 0:
            raise self.error("a zero byte: the file is damaged, or not text", data.count(b"\n", 0, zero) + 1)
        self.data = data

    def _as_unicode(self, data: bytes) -> str:
        try:
            return data.decode()
        except UnicodeDecodeError:
            self.legacy_encoding = True
            return codecs.charmap_decode(data.removeprefix(codecs.BOM_UTF8), "strict", _LEGACY)[0]


def _read_at_most(stream: Any, limit: int) -> bytes | None:
    collected = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        if collected.tell() + len(chunk) > limit:
            return None
        collected.write(chunk)
    return collected.getvalue()


def path_name(path: FilePath) -> str:
    try:
        return os.fsdecode(path)
    except TypeError:
        raise InputError(f"expected the path of a file, not {type(path).__name__}") from None


class MissingFileError(InputError, FileNotFoundError):
    """Callers catch a missing file in either way."""


def load(path: FilePath) -> Source:
    """The file's bytes as they are stored."""
    source = Source(path_name(path), b"")
    try:
        with open(source.name, "rb") as file:
            data = _read_whole(file)
    except FileNotFoundError:
        raise MissingFileError(f"{source.name}: there is no such file") from None
    except (OSError, ValueError) as error:
        raise source.error(f"cannot be read: {getattr(error, 'strerror', error)}") from error
    if data is None:
        raise source.error(f"the file is larger than the limit of {_limits.MAX_BYTES:,} bytes")
    source.data = data
    return source


def _read_whole(file: BinaryIO) -> bytes | None:
    if (size := os.fstat(file.fileno()).st_size) > _limits.MAX_BYTES:
        return None
    # A pipe has no size, so there the reading itself is bounded.
    return file.read() if size else _read_at_most(file, _limits.MAX_BYTES)
