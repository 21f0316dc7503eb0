"""Split a CSV table into cells, whatever separates them."""

import csv
import re
from collections import Counter
from itertools import islice

from designer.formats.tables.cells import resolve_decimal_marks, with_point
from designer_core.errors import DesignerError

Row = tuple[int, list[str]]
"""A line's number, from 1, and its cells."""

_SPACES = " "
_SAMPLE_LINES = 300
_DECLARED = re.compile(r'\s*"?sep=([^\n])"?[,;\t ]*$', re.IGNORECASE | re.MULTILINE)
_NUMBER = re.compile(r"'?[-+−–]?(\d+[.,]?\d*|[.,]\d+)(?<!,)([eE][-+]?\d+)?°?")
_VALUE = re.compile(r"['=\"]*[-+−–NSEW]? ?[.,]?\d[^;|\t]*")  # a number, a date or an angle
_WRAPPED = re.compile(r'"((?:[^"]|"")*)"[;,]*')


def is_value(cell: str) -> bool:
    """Whether a cell starts as a number, a date or an angle does."""
    return bool(_VALUE.fullmatch(cell))


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == _SPACES:
        line = " ".join(line.split())
    if '"' not in line:
        return line.split(delimiter)
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))


def _delimiter_score(lines: list[str], delimiter: str) -> tuple[int, int, int]:
    """How well a delimiter suits: rows of values, clean numbers in them, and lines that it cuts."""
    rows = [[cell.strip() for cell in _cells(line, delimiter)] for line in lines]
    data = [row for row in rows if sum(map(is_value, row)) >= 2]
    if delimiter == _SPACES and data:
        # Titles and names have spaces too, so rows count only if they are of one pattern.
        patterns = [tuple(map(is_value, row)) for row in data]
        usual = Counter(patterns).most_common(1)[0][0]
        data = [
            row
            for row, pattern in zip(data, patterns, strict=True)
            if pattern == usual and all(_NUMBER.fullmatch(c) or not {*",;|"} & {*c} for c in row)
        ]
    values = [cell for row in data for cell in row if is_value(cell)]
    clean = sum(1 if _NUMBER.fullmatch(cell) else -1 for cell in values)
    return len(data), clean, sum(len(row) > 1 for row in rows)


def _delimiter(lines: list[str]) -> str:
    fits = {mark: _delimiter_score(lines, mark) for mark in "\t;|,"}
    best, spaces = max(fits, key=fits.__getitem__), _delimiter_score(lines, _SPACES)
    if best == "," and spaces[0]:  # the commas may be decimal ones
        return _SPACES if spaces[:2] > fits[best][:2] else best
    return _SPACES if spaces[0] > fits[best][0] or not fits[best][2] else best


def _is_aligned(lines: list[str]) -> bool:
    """Whether runs of tabs line columns up, and so do not stand for empty cells."""
    rows = [line.split("\t") for line in lines if "\t" in line.strip()]
    filled = {sum(bool(cell.strip()) for cell in row) for row in rows}
    return len(filled) == 1 and len(set(map(len, rows))) > 1


def _split(lines: list[str], delimiter: str) -> list[Row]:
    rows: list[Row] = []
    if delimiter != _SPACES:
        ended = (line + "\n" for line in lines)
        reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True, strict=True)
        try:
            first = 1
            for cells in reader:
                rows.append((first, cells))
                first = reader.line_num + 1
            return rows
        except csv.Error:
            rows.clear()  # line by line, a stray quote cannot swallow the rows under it
    for number, line in enumerate(lines, 1):
        try:
            rows.append((number, _cells(line, delimiter)))
        except csv.Error:
            raise DesignerError(f"line {number} is too long to be a row of a table.") from None
    return rows


def _sample_lines(lines: list[str]) -> list[str]:
    """The first lines that say something, without comments unless all seem to be."""
    filled = (line for line in lines if line.strip(" \t,;|") and line.lstrip()[:1] != "#")
    return [line[:2000] for line in [*islice(filled, _SAMPLE_LINES)] or lines[:_SAMPLE_LINES]]


def split_rows(text: str) -> list[Row]:
    """The rows that are not empty, with their cells stripped. Titles and comments are kept.

    A decimal comma becomes a point wherever the table leaves no doubt of it.
    """
    declared = _DECLARED.match(text)
    if declared:
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
    lines = text.split("\n")
    if (sample := _sample_lines(lines)) and all(map(_WRAPPED.fullmatch, sample)):
        # A spreadsheet that expected another delimiter has saved each line as one cell.
        lines = [m[1].replace('""', '"') if (m := _WRAPPED.fullmatch(x)) else x for x in lines]
        sample = _sample_lines(lines)
    delimiter = declared[1] if declared and declared[1] != '"' else _delimiter(sample)
    if delimiter == "\t" and _is_aligned(sample):
        lines = [re.sub(r"\t\s*", "\t", line.strip()) for line in lines]
    stripped = ((number, list(map(str.strip, row))) for number, row in _split(lines, delimiter))
    rows = [row for row in stripped if any(row[1])]
    if ('"' if delimiter == "," else ",") in text:
        marked = [cells for _, cells in rows]
        if any("," in cell for cells in marked for cell in cells):
            resolve_decimal_marks(marked, comma_is_usual=delimiter == ";")
            for cells in marked:
                cells[:] = [with_point(cell) if "," in cell else cell for cell in cells]
    return rows
