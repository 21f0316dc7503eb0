"""How an orbit type's fields tell a search what it may try."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import BaseModel, Field
from pydantic.fields import FieldInfo

MOST_SATELLITES = 100_000
COUNT = "count"
_UNITS = {"_m_s": "m/s", "_deg": "°", "_km": "km", "_m": "m", "_s": "s", "_h": "h", "_hz": "Hz"}


@dataclass(frozen=True)
class Search:
    """Marks a field as searchable: `Annotated[float, Field(ge=0), Search(0.1, 0.45)]`.

    On a list the range is each item's, and the list has an item a satellite. A `Literal` field
    needs no range.
    """

    low: float = 0
    high: float = 0
    _: KW_ONLY
    periodic: bool = False
    """The two ends are the same place, as for a longitude."""
    timing: bool = False
    """It sets when satellites pass, which no density shows. If a study omits it, it is open."""
    options: Callable[[Mapping[str, Any]], Sequence[Any]] | None = None
    """In place of a range: the values to try, given those of the fields above this one."""
    values: tuple[float, ...] = ()
    """In place of a range: the values to try, whatever the other fields are."""


@dataclass(frozen=True)
class Words:
    """Marks a numeric field that also takes some words, which its type turns into numbers."""

    allowed: tuple[str, ...]


@dataclass(frozen=True)
class Parameter:
    """What one field says about itself."""

    key: str
    field: FieldInfo

    @property
    def search(self) -> Search | None:
        """Its search range, if it has one."""
        return next((item for item in self.field.metadata if isinstance(item, Search)), None)

    @property
    def words(self) -> tuple[str, ...]:
        """The words that it takes in place of a number."""
        return next((item.allowed for item in self.field.metadata if isinstance(item, Words)), ())

    @property
    def whole(self) -> bool:
        """Whether it takes whole numbers only."""
        kinds = (self.field.annotation, *get_args(self.field.annotation))
        return int in kinds and not (self.search and self.search.values)

    @property
    def is_list(self) -> bool:
        """Whether it holds a value for each satellite."""
        return get_origin(self.field.annotation) in (tuple, list)

    @property
    def choices(self) -> tuple[Any, ...]:
        """The values of a `Literal` or `bool` field, and otherwise none."""
        if (annotation := self.field.annotation) is bool:
            return False, True
        return get_args(annotation) if get_origin(annotation) is Literal else ()

    @property
    def unit(self) -> str:
        """The unit that its key ends in, if any."""
        return next((unit for end, unit in _UNITS.items() if self.key.endswith(end)), "")

    @property
    def default(self) -> Any:
        """Its default, or None if it has none."""
        if self.field.is_required():
            return None
        return self.field.get_default(call_default_factory=True)


def parameters_of(kind: type[BaseModel]) -> dict[str, Parameter]:
    """An orbit type's parameters or an objective's settings, in the order of their definition."""
    return {key: Parameter(key, field) for key, field in kind.model_fields.items()}


def list_parameter(kind: type[BaseModel]) -> Parameter | None:
    """The list whose length is the count, in an orbit type that has no `count` field."""
    if COUNT in kind.model_fields:
        return None
    return next((p for p in parameters_of(kind).values() if p.is_list and p.search), None)


Count = Annotated[int, Field(ge=0, le=MOST_SATELLITES, description="Number of satellites.")]
Inclination = Annotated[
    float, Field(ge=0, le=180, description="Tilt of the orbit to the equator."), Search(0, 90)
]
