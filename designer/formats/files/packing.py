"""A file's bytes, taken out of any archive that they came in. Archives are told by content."""

import io
import os
import zlib
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import Protocol

from designer_core.errors import DesignerError, warn

MOST_LAYERS = 3
_CHUNK_BYTES = 2**20
_TAIL_BYTES = 2**16
_NUMERIC = b"0123456789+- "
_COMPRESS_MARK = b"\x1f\x9d"
_MOST_NAMES_SHOWN = 8
_CLUTTER = {"thumbs.db", "desktop.ini"}
_SPREADSHEET = "it is a spreadsheet, not text. Open it and save it as CSV."
_AGAIN = "Download or copy it again."


class _Stream(Protocol):
    def read(self, size: int, /) -> bytes: ...


class _LimitedBuffer(io.BytesIO):
    """Takes bytes up to a limit, so that no archive is unpacked past it."""

    def __init__(self, most_bytes: int, state: str) -> None:
        super().__init__()
        self.most_bytes, self._state = most_bytes, state

    def check_size(self, size: int) -> None:
        """Refuse a size that is past the limit."""
        if size > self.most_bytes:
            raise DesignerError(
                f"{self._state}it is past the limit of {self.most_bytes / 2**20:g} MB for a "
                "file of its kind. Give a smaller one."
            )

    def write(self, data: bytes, /) -> int:  # type: ignore[override]
        self.check_size(self.tell() + len(data))
        return super().write(data)

    def fill_from(self, stream: _Stream) -> None:
        """Take all of a stream."""
        while chunk := stream.read(_CHUNK_BYTES):
            self.write(chunk)


def _gzip(data: bytes, buffer: _LimitedBuffer) -> None:
    import gzip

    buffer.fill_from(gzip.GzipFile(fileobj=io.BytesIO(data)))


def _bzip2(data: bytes, buffer: _LimitedBuffer) -> None:
    import bz2

    buffer.fill_from(bz2.BZ2File(io.BytesIO(data)))


class _LimitedStream:
    """Both ends of ncompress's stream. Past the limit it ends the input, since an exception
    raised in the last write would abort the interpreter."""

    def __init__(self, data: bytes, buffer: _LimitedBuffer) -> None:
        self._source, self._buffer, self.size = io.BytesIO(data), buffer, 0

    def read(self, size: int, /) -> bytes:
        return self._source.read(size) if self.size <= self._buffer.most_bytes else b""

    def write(self, data: bytes, /) -> int:
        self.size += len(data)
        return self._buffer.write(data) if self.size <= self._buffer.most_bytes else len(data)


def _compress(data: bytes, buffer: _LimitedBuffer) -> None:
    import ncompress

    stream = _LimitedStream(data, buffer)
    try:
        ncompress.decompress(stream, stream)
    finally:
        buffer.check_size(stream.size)


def _is_like(line: bytes, other: bytes) -> bool:
    """Whether two lines have the same length, and the same characters apart from their numbers."""
    return len(line) == len(other) and line.translate(None, _NUMERIC) == other.translate(
        None, _NUMERIC
    )


def _compress_is_cut(packed: bytes, content: bytes) -> bool:
    """Whether Unix compress, which has no end mark, stops inside a code or inside a line."""
    import ncompress

    text = content.rstrip(b"\0\x1a \t")
    if b"\n" in text and not text.endswith((b"\n", b"\r", b"}", b"]", b">", b"EOF")):
        # A whole file may lack its last line end, but then that line is like an earlier one.
        *lines, last = text[-_TAIL_BYTES:].splitlines()
        if not any(_is_like(last, line.rstrip()) for line in lines):
            return True
    again = ncompress.compress(content)
    return again != packed and packed.startswith(again[:-1])


def is_content(name: str) -> bool:
    """Whether a zip's entry is more than a folder or a file manager's leavings."""
    path = PurePosixPath(name.replace("\\", "/"))
    hidden = path.name.startswith(".") or path.name.lower() in _CLUTTER
    return not (name.endswith(("/", "\\")) or hidden or "__MACOSX" in path.parts)


def _only_name(names: list[str]) -> str:
    if any(name.startswith("xl/workbook") for name in names) or {"mimetype", "content.xml"} <= {
        *names
    }:
        raise DesignerError(_SPREADSHEET)
    if "word/document.xml" in names:
        raise DesignerError("it is a Word document. Save it as plain text.")
    if any(name.lower().endswith(".shp") for name in names):
        raise DesignerError("it holds a shapefile. Only a region can be one, in a plain zip.")
    if not names:
        raise DesignerError("it is a zip archive with no file in it.")
    if len(names) > 1:
        shown = ", ".join(map(repr, names[:_MOST_NAMES_SHOWN]))
        raise DesignerError(
            f"it is a zip archive of {len(names):,} files: {shown}"
            f"{', …' * (len(names) > _MOST_NAMES_SHOWN)}. Unpack it and give the one that you mean."
        )
    return names[0]


def _zip(data: bytes, buffer: _LimitedBuffer) -> None:
    import lzma
    import zipfile

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            entry = archive.getinfo(_only_name([*filter(is_content, archive.namelist())]))
            if entry.flag_bits & 1:
                raise DesignerError("it is a zip archive with a password. Unpack it first.")
            buffer.check_size(entry.file_size)
            with archive.open(entry) as stream:
                buffer.fill_from(stream)
    except NotImplementedError:
        raise DesignerError("it is zipped by an unusual method. Unpack it first.") from None
    except (zipfile.BadZipFile, lzma.LZMAError, OverflowError) as error:
        raise ValueError from error


_ARCHIVES: dict[tuple[bytes, ...], tuple[str, Callable[[bytes, _LimitedBuffer], None]]] = {
    (b"\x1f\x8b",): ("gzip", _gzip),
    tuple(b"BZh%d1AY&SY" % level for level in range(1, 10)): ("bzip2", _bzip2),
    (_COMPRESS_MARK,): ("Unix compress", _compress),
    (b"PK\x03\x04", b"PK\x05\x06"): ("zip", _zip),
}
_OTHER_ARCHIVES = (b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!\x1a", b"\x28\xb5\x2f\xfd")


def _unpacked(data: bytes, most_bytes: int) -> bytes | None:
    """What is in an archive, or None if this is not one."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise DesignerError(_SPREADSHEET)
    if data.startswith(_OTHER_ARCHIVES) or data[257:263] == b"ustar\0":
        raise DesignerError(
            "it is an archive, but not gzip, Unix compress or zip, nor bzip2. Unpack it first."
        )
    for marks, (kind, unpack) in _ARCHIVES.items():
        if data.startswith(marks):
            buffer = _LimitedBuffer(most_bytes, "unpacked, ")
            try:
                unpack(data, buffer)
            except DesignerError:
                raise
            except (EOFError, OSError, ValueError, zlib.error):
                raise DesignerError(
                    f"this {kind} archive is cut off or damaged. {_AGAIN}"
                ) from None
            return buffer.getvalue()
    return None


def read_bytes(path: Path, most_bytes: int) -> bytes:
    """What a file holds. The limit is on the file and on each layer that is unpacked from it."""
    buffer = _LimitedBuffer(most_bytes, "")
    try:
        with path.open("rb") as file:
            buffer.check_size(os.fstat(file.fileno()).st_size)
            buffer.fill_from(file)  # a pipe does not tell its size
    except OSError as error:
        raise DesignerError(f"cannot read it: {error.strerror}.") from None
    data = buffer.getvalue()
    for _ in range(MOST_LAYERS + 1):
        if (inner := _unpacked(data, most_bytes)) is None:
            return data
        if data.startswith(_COMPRESS_MARK) and _compress_is_cut(data, inner):
            warn(f"{path.name}: this Unix compress archive seems to be cut short. {_AGAIN}")
        data = inner
    raise DesignerError(
        f"it is past the limit of {MOST_LAYERS} archives inside one another. Unpack it first."
    )
