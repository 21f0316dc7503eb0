"""Notice when a user's own module hides one of the product's packages, whose names are common."""

from importlib.util import find_spec
from pathlib import Path

_PACKAGES = ("plugins", "objectives", "optimiser", "orbit_types", "designer_core")


def check_not_hidden() -> None:
    """Raise ImportError if another module answers to the name of one of ours."""
    home = Path(__file__).resolve().parent.parent
    for name in _PACKAGES:
        if (spec := find_spec(name)) is None:
            continue
        place = spec.origin or next(iter(spec.submodule_search_locations or ()), "")
        if Path(place).resolve() != home / name / "__init__.py":
            raise ImportError(
                f"{place} hides the package {name!r}, which designer needs. "
                "Rename it, or run from another folder."
            )
