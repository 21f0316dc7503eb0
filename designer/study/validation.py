"""Check values with pydantic, and say what is wrong in the words of the file."""

import json
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from pydantic import BaseModel, ValidationError

from designer_core.errors import DesignerError, unknown

_WAYS_OUT = {
    "bool_type": "must be true or false",
    "finite_number": "is not a finite number. Give an ordinary one",
    "int_from_float": "must be a whole number",
    "int_parsing": "must be a whole number",
    "int_type": "must be a whole number",
    "float_parsing": "must be a number, with no unit or quotes",
    "float_type": "must be a number",
    "tuple_type": "must be a list, such as [80, 140]",
    "list_type": "must be a list in square brackets",
    "string_type": "must be text in quotes",
}


def shown(value: object) -> str:
    """A value as a file would have it, cut short if it is long."""
    text = (
        repr(value)
        if isinstance(value, float)
        else json.dumps(value, ensure_ascii=False, default=str)
    )
    return text if len(text) <= 60 else text[:59] + "…"


@contextmanager
def explained(key: str = "") -> Iterator[None]:
    """Turn pydantic's first complaint into one message that names the key."""
    try:
        yield
    except ValidationError as failure:
        error = failure.errors()[0]
        key = key or (str(error["loc"][0]) if error["loc"] else "")
        if error["type"] == "missing":
            raise DesignerError(f"{key} is missing. Add a line `{key} = …`.") from None
        if error["type"] == "value_error":
            raise DesignerError(f"{key + ': ' if key else ''}{error['ctx']['error']}") from None
        way_out = _WAYS_OUT.get(error["type"], error["msg"].replace("Input should", "must"))
        raise DesignerError(f"{key} = {shown(error['input'])} {way_out}.") from None


def check_keys(
    table: Mapping[str, Any],
    known: Iterable[str],
    switches: Container[str] = ("include_unhealthy",),
) -> None:
    """Refuse a key that is not known. Refuse true or false too, except for `switches`."""
    names = list(known)
    for key, value in table.items():
        if key not in names:
            raise unknown("key", key, names)
        if key not in switches:
            check_no_booleans(key, value)


def switches(kind: type[BaseModel]) -> list[str]:
    """The fields that take true or false."""
    return [key for key, field in kind.model_fields.items() if field.annotation is bool]


def check_no_booleans(key: str, value: object) -> None:
    """Refuse true or false, alone or in a list, which would pass for 1 and 0."""
    if isinstance(value, bool):
        raise DesignerError(f"{key} = {shown(value)}: this key does not take true or false.")
    for item in value if isinstance(value, list) else ():
        check_no_booleans(key, item)


def table_of(value: object, name: str) -> Mapping[str, Any]:
    """A value that must be a table."""
    if not isinstance(value, Mapping):
        raise DesignerError(f"{name} must be a table: write [{name}] on a line above its keys.")
    return value


def texts_of(value: object, key: str) -> Sequence[str]:
    """A value that must be one text or a list of texts."""
    texts = [value] if isinstance(value, str) else value
    if not isinstance(texts, list | tuple) or not all(isinstance(text, str) for text in texts):
        raise DesignerError(f"{key} = {shown(value)} must be a list of texts in quotes.")
    return texts
