"""Design navigation constellations: which satellites, in which orbits, serve a region best?

Everything public is named in `__all__`. Each name is loaded on first use, so that a command pays
only for the libraries that it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from pydantic import Field

    from designer.catalogue import init, plugins, presets, regions
    from designer.comparison import Comparison, compare
    from designer.design import Design
    from designer.evaluation import Evaluation, evaluate
    from designer.exporting.write import export
    from designer.files.design_file import load_design
    from designer.optimisation import optimise
    from designer.plugin_checks import check_plugin
    from designer.registration import register
    from designer.reporting.write import report
    from designer.run import Run
    from designer.run_folder import load_run
    from designer.scaffold import new_plugin
    from designer.study_schema import schema
    from designer.validation import Validation, validate
    from objectives.sites import Sites
    from plugins.density import Density
    from plugins.elements import Elements
    from plugins.errors import DesignerError, DesignerWarning
    from plugins.hooks import hookimpl
    from plugins.objective import Groups, Objective
    from plugins.orbit_type import OrbitType
    from plugins.parameters import Search

_HOMES = {
    "designer.catalogue": ("init", "plugins", "presets", "regions"),
    "designer.comparison": ("Comparison", "compare"),
    "designer.design": ("Design",),
    "designer.evaluation": ("Evaluation", "evaluate"),
    "designer.exporting.write": ("export",),
    "designer.files.design_file": ("load_design",),
    "designer.optimisation": ("optimise",),
    "designer.plugin_checks": ("check_plugin",),
    "designer.registration": ("register",),
    "designer.reporting.write": ("report",),
    "designer.rtk.prediction": ("predict_rtk",),
    "designer.rtk.solution": ("solve_rtk",),
    "designer.zones.coefficients": ("zone_coefficients",),
    "designer.zones.correction": ("correct_zones",),
    "designer.zones.simulation": ("simulate_zones",),
    "designer.zones.ranges": ("zone_ranges",),
    "designer.tracking.determination": ("determine_orbits",),
    "designer.run": ("Run",),
    "designer.run_folder": ("load_run",),
    "designer.scaffold": ("new_plugin",),
    "designer.study_schema": ("schema",),
    "designer.validation": ("Validation", "validate"),
    "objectives.sites": ("Sites",),
    "plugins.density": ("Density",),
    "plugins.elements": ("Elements",),
    "plugins.errors": ("DesignerError", "DesignerWarning"),
    "plugins.hooks": ("hookimpl",),
    "plugins.objective": ("Groups", "Objective"),
    "plugins.orbit_type": ("OrbitType",),
    "plugins.parameters": ("Search",),
    "pydantic": ("Field",),
}

__all__ = [
    "Comparison",
    "Density",
    "Design",
    "DesignerError",
    "DesignerWarning",
    "Elements",
    "Evaluation",
    "Field",
    "Groups",
    "Objective",
    "OrbitType",
    "Run",
    "Search",
    "Sites",
    "Validation",
    "check_plugin",
    "compare",
    "evaluate",
    "export",
    "hookimpl",
    "init",
    "load_design",
    "load_run",
    "new_plugin",
    "optimise",
    "plugins",
    "presets",
    "regions",
    "register",
    "report",
    "schema",
    "validate",
]


def __getattr__(name: str) -> Any:
    from designer.shadowing import check_not_hidden

    for home, names in _HOMES.items():
        if name in names:
            check_not_hidden()
            globals()[name] = getattr(import_module(home), name)
            return globals()[name]
    raise AttributeError(f"module 'designer' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
