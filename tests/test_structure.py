"""What holds of the source as a whole, beyond the layers that import-linter checks."""

import ast
import dataclasses
import re
from collections import Counter

from manual import ROOT
from public_surface import READ_ONLY

import designer

PACKAGES = ("designer", "designer_core", "objectives", "optimiser", "orbit_types", "plugins")
CLASSES = [
    node.name.lstrip("_")
    for package in PACKAGES
    for path in (ROOT / package).rglob("*.py")
    for node in ast.parse(path.read_text("utf-8")).body
    if isinstance(node, ast.ClassDef)
]


def test_no_two_classes_share_a_name():
    assert [name for name, count in Counter(CLASSES).items() if count > 1] == []


def test_public_results_hold_only_public_types():
    internal, held = set(CLASSES) - set(designer.__all__), {}
    for name in designer.__all__:
        if dataclasses.is_dataclass(kind := getattr(designer, name)):
            promised = READ_ONLY.get(f"designer.{name}")  # the other attributes are internal
            for field in dataclasses.fields(kind):
                if promised and field.name not in promised:
                    continue
                stated = kind.__annotations__.get(field.name, field.type)
                held[f"{name}.{field.name}"] = set(re.findall(r"\w+", str(stated))) & internal
    assert "Evaluation.settings" in held
    assert {field: types for field, types in held.items() if types} == {}
