"""A bad plugin harms only itself, and nothing but the user loads one."""

from importlib.metadata import EntryPoint, entry_points

import pytest

import designer
from plugins.registry import Registry

pytestmark = pytest.mark.usefixtures("registry")

LOOP = """
from typing import Annotated
from designer import *

class Loop(OrbitType):
    name = "loop"
    count: Annotated[int, Search(0, 3)] = 1
    tilt_deg: Annotated[float, Field(ge=0, le=180, description="Its tilt."), Search(10, 70)] = 30

    def elements(self):
        return [Elements(42164.17, 0, self.tilt_deg, 99 * k, 0, 0) for k in range(self.count)]
"""
HOOK = "\n@hookimpl\ndef designer_orbit_types():\n    return [Loop]\n"
FAULTS = {
    "ModuleNotFoundError: No module named 'nowhere' .*line 1": "import nowhere",
    "SystemExit": "raise SystemExit(3)",
    "SyntaxError": "def (",
    "unknown hook 'designer_orbit_type'. Did you mean 'designer_orbit_types'": LOOP
    + HOOK.replace("types", "type"),
    "must return a list of OrbitType classes": LOOP + HOOK.replace("[Loop]", "[Loop()]"),
    "the name 'meo' is taken by constellation-designer": (LOOP + HOOK).replace('"loop"', '"MEO"'),
    "needs a range": (LOOP + HOOK).replace("Search(10, 70)", "Search()"),
    "is a list, which can be searched only": (LOOP + HOOK).replace("[float,", "[list[float],"),
    "must set a name": (LOOP + HOOK).replace('name = "loop"', ""),
    "needs a field such as `count": (LOOP + HOOK).replace("count:", "number:"),
    "must define elements, positions_km or density": (LOOP + HOOK).replace("def elements", "def e"),
}


@pytest.mark.parametrize("words", [*FAULTS, "Put @hookimpl above"])
def test_a_bad_entry_point_is_named_and_the_rest_load(write, monkeypatch, request, words):
    module = f"bad_{abs(hash(request.node.name))}"
    path = write(f"{module}.py", FAULTS.get(words, LOOP + HOOK.replace("@hookimpl", "")))
    monkeypatch.syspath_prepend(path.parent)
    points = [EntryPoint("aaa", module, "designer"), *entry_points(group="designer")]
    with pytest.warns(designer.DesignerWarning, match=f"the plugin 'aaa'.*{words}"):
        registry = Registry(points)
    assert list(registry.types) == ["geo", "heo", "igso", "leo", "meo", "qzo"]
    assert registry.types["meo"].origin.package == "constellation-designer"


@pytest.mark.parametrize("words", FAULTS)
def test_a_bad_file_is_a_mistake_that_names_it(write, words):
    with pytest.raises(designer.DesignerError, match=rf"the plugin mine\.py.*{words}"):
        designer.register(write("mine.py", FAULTS[words]))


@pytest.mark.parametrize("before", [True, False])
def test_a_file_is_loaded_before_or_after_the_commands_name(cli, write, before):
    write("mine.py", LOOP)
    flag, command = ("--plugin", "mine.py"), ("plugins", "show", "loop", "--format", "json")
    details = cli(*(flag + command if before else command + flag)).json
    assert details["package"] == "mine.py"
    assert details["parameters"][1] == {
        "key": "tilt_deg",
        "unit": "°",
        "required": False,
        "default": 30,
        "valid": "≥ 0, ≤ 180",
        "searched": "10 to 70",
        "meaning": "Its tilt.",
    }


def test_registering_again_takes_the_new_version(write):
    for tilt in (30, 45):
        designer.register(write("mine.py", LOOP.replace("= 30", f"= {tilt}")))
        assert designer.load_design({"group": [{"type": "loop"}]}).orbits[0].tilt_deg == tilt


def test_a_design_names_its_missing_plugin_and_never_loads_it(cli, write, tmp_path):
    write("mine.py", LOOP + "\nopen('loaded', 'w').close()")
    write("design.toml", '[plugins]\nloop = "mine.py"\n[[group]]\ntype = "loop"')
    outcome = cli("evaluate", "design.toml")
    assert outcome.status == 2
    assert "'loop' comes from the plugin mine.py" in outcome.err
    assert not (tmp_path / "loaded").exists()
    assert cli("evaluate", "design.toml", "--plugin", "mine.py").status == 0


def test_a_design_is_evaluated_without_an_objective_that_is_gone(cli, write):
    write(
        "design.toml", 'base = "gps"\n[plugins]\nfuel = "designer-fuel"\n[objective.fuel]\nkg = 3'
    )
    outcome = cli("evaluate", "design.toml", "--region", "0,0")
    assert outcome.status == 0
    assert "'fuel' comes from the plugin designer-fuel" in outcome.err


def test_a_failed_check_has_exit_status_1(cli, write):
    write("mine.py", LOOP.replace("42164.17", "42164170"))
    outcome = cli("plugins", "check", "loop", "--plugin", "mine.py")
    assert outcome.status == 1
    assert "Give kilometres" in outcome.out
