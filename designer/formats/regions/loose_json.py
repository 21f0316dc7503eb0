"""Read lenient JSON, which may have comments, trailing commas or one value on each line."""

import json
import re
from typing import Any

from designer_core.errors import DesignerError

_STRING_OR_FAULT = re.compile(r'("(?:[^"\\\n]|\\.)*"?)|//[^\n]*|,(?=\s*[\]}])|[\x1e\xa0]')
_SPACE = re.compile(r"\s*")


def _values(text: str) -> list[Any]:
    """Each JSON value in the text, since some tools write a feature a line."""
    decoder, values, end = json.JSONDecoder(strict=False, parse_int=float), [], 0
    while (end := _SPACE.match(text, end).end()) < len(text):  # type: ignore[union-attr]
        value, end = decoder.raw_decode(text, end)
        values.append(value)
    return values


def _repaired(found: re.Match[str]) -> str:
    """Blank a comment, a last comma or a lone backslash, and keep lines and columns in place."""
    if found[1] is None:
        return " " * len(found[0])
    return re.sub(r'(\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})|\\', lambda m: m[1] or " ", found[1])


def json_values(text: str) -> list[Any]:
    """The values in a text, with every number a float."""
    try:
        try:
            return _values(text)
        except json.JSONDecodeError:
            return _values(_STRING_OR_FAULT.sub(_repaired, text))
    except RecursionError:
        raise DesignerError("its brackets are nested too deeply.") from None
    except json.JSONDecodeError as error:
        cut = not text[error.pos :].strip("0123456789.-eE \n") or error.msg.startswith("Unterm")
        cause = "it ends too soon, so it may be cut off" if cut else error.msg.lower()
        raise DesignerError(
            f"line {error.lineno}, column {error.colno}: this is not valid JSON: {cause}."
        ) from None
