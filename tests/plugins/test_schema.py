import tomllib
from pathlib import Path

import jsonschema
import pytest

import designer

ROOT = Path(__file__).parents[2]
FILES = [
    path
    for folder in ("designer/data", "examples", "tests/data")
    for path in sorted((ROOT / folder).rglob("*.toml"))
    if path.name != "pyproject.toml"
]


@pytest.fixture
def validator(registry):
    designer.register(ROOT / "examples" / "designer-ellipse" / "designer_ellipse.py")
    schema = designer.schema()
    jsonschema.Draft7Validator.check_schema(schema)
    return jsonschema.Draft7Validator(schema)


def test_every_study_and_design_of_the_project_is_accepted(validator):
    assert len(FILES) > 12
    for path in FILES:
        validator.validate(tomllib.loads(path.read_text(encoding="utf-8")))


@pytest.mark.parametrize(
    "text",
    [
        'group = [{type = "geo", slots_deg = [80, {min = 90, max = 150}]}]',
        'group = [{type = "geo", count = 2, slots_deg = {min = 90, max = 150}}]',
        'group = [{type = {choices = ["igso", "qzo"]}, count = {choices = [2, 3]}}]',
        'group = [{type = "HEO", count = 1, revs_per_day = {choices = [1, 2]}}]',
        'base = ["gps", "day.sp3"]\nstart = 2025-01-01\nmask_deg = [[0, 5], [180, 20]]',
        'search = {objectives = ["fail1.pdop.max", "overhead"]}',
    ],
)
def test_what_a_study_may_hold_is_accepted(validator, text):
    validator.validate(tomllib.loads(text))


@pytest.mark.parametrize(
    "text",
    [
        'regoin = "arctic"',
        'clocks = "two"',
        'group = [{type = "heo", altitude_km = 500}]',
        'group = [{type = "hoe"}]',
        "group = [{count = 1}]",
        'group = [{type = "heo", eccentricity = {min = 0, max = 1.5}}]',
        'group = [{type = "heo", count = {min = 1}}]',
        'group = [{type = "ellipse", count = 1.5}]',
        'search = {objectives = ["north_east_ratio"]}',
        "objective = {overhead = {elevation_deg = 100}}",
        "limits = {min_perigee_km = -1}",
    ],
)
def test_a_mistake_is_rejected(validator, text):
    assert not validator.is_valid(tomllib.loads(text))
