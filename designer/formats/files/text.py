"""Decode a text file, however it was saved. Every reader goes through here."""

import codecs
import re
from pathlib import Path

from designer.formats.files.packing import read_bytes
from designer_core.errors import DesignerError, warn

MOST_BYTES = 16 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# Without a mark, wide text shows in which of every four bytes are mostly zero.
_ZEROS = {
    (False, True, True, True): "utf-32-le",
    (True, True, True, False): "utf-32-be",
    (False, True, False, True): "utf-16-le",
    (True, False, True, False): "utf-16-be",
}
_HEAD = 4096
_PADDING = "\0\x1a"  # to a block's end, and DOS's end of file
_DAMAGE = "\0" * 128  # more than any field is padded with
_FENCED = re.compile(r"(\s*)```\w*(\n.*\n)```\s*", re.DOTALL)  # as copied from a web page
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_STRAY_BYTES = re.compile("[\udc80-\udcff]+")
_OTHER_SCRIPT = re.compile("[\udc80-\udcff][^\0-\x7f]{3}")  # Western words have no such runs
_WINDOWS_1252 = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    columns = [data[:_HEAD].rstrip(b"\0")[k::4] for k in range(4)]
    a, b, c, d = (2 * column.count(0) > len(column) for column in columns)
    return _ZEROS.get((a, b, c, d))


def _is_binary(head: str) -> bool:
    return len(_CONTROLS.findall(head.replace(_DAMAGE, ""))) > 2 + len(head) // 20


def _decoded(data: bytes, name: str) -> str:
    if encoding := _wide_encoding(data):
        stray_end = len(data) % 2 and data[-1] in b"\0\x1a\n"
        return (data[:-1] if stray_end else data).decode(encoding, "replace")
    if _is_binary(head := data[:_HEAD].rstrip(b"\0\x1a").decode("latin-1")):
        return head  # enough to refuse it by
    try:
        return data.decode()
    except UnicodeDecodeError:
        # Byte by byte, since a UTF-8 file may have had a line added in another editor.
        escaped = data.decode(errors="surrogateescape")
        if foreign := _OTHER_SCRIPT.search(escaped):
            line = escaped.count("\n", 0, foreign.start()) + 1
            warn(
                f"{name}, line {line}: this text is not UTF-8, and may come out garbled as "
                "Windows-1252. Numbers are not affected. Save the file as UTF-8."
            )
        return _STRAY_BYTES.sub(lambda run: run[0].translate(_WINDOWS_1252), escaped)


def read_text(path: Path, most_bytes: int = MOST_BYTES) -> str:
    """The text in a file or its archive, with plain line ends.

    It may be in UTF-8, UTF-16, UTF-32 or Windows-1252. `most_bytes` limits its size both before
    and after unpacking.
    """
    return decoded_text(read_bytes(path, most_bytes), path.name)


def decoded_text(data: bytes, name: str) -> str:
    """The text in the bytes of a file of this name."""
    text = _decoded(data, name).replace("\ufeff", "").rstrip(_PADDING)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    head = text[:_HEAD]
    if head.startswith(("{\\rtf", "%PDF-")):
        raise DesignerError("it is a formatted document. Save it as plain text.")
    if _is_binary(head):
        raise DesignerError("it is not a text file. Save it as UTF-8 text.")
    if "\0" in text:
        if (zeros := text.find(_DAMAGE)) >= 0 and text[zeros:].strip(_PADDING + " \n"):
            line = text.count("\n", 0, zeros) + 1
            raise DesignerError(f"line {line} is a run of zero bytes, so the file is damaged.")
        text = text.replace("\0", " ")
    return fenced[1] + fenced[2] if (fenced := _FENCED.fullmatch(text)) else text


def is_file(path: Path) -> bool:
    """Whether there is something to read at a path, which may be no valid path at all."""
    try:
        return path.exists() and not path.is_dir()
    except (OSError, ValueError):
        return False
