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
    from designer.design import Design
    from designer.evaluating.comparison import Comparison, compare
    from designer.evaluating.evaluation import Evaluation, evaluate
    from designer.evaluating.validation import Validation, validate
    from designer.exporting.write import export
    from designer.extending.plugin_checks import check_plugin
    from designer.extending.registration import register
    from designer.extending.scaffold import new_plugin
    from designer.files.design_file import load_design
    from designer.files.study_schema import schema
    from designer.reporting.write import report
    from designer.rtk.predicting.prediction import RtkPrediction, predict_rtk
    from designer.rtk.solving.solution import RtkSolution
    from designer.rtk.solving.solve import solve_rtk
    from designer.searching.optimisation import optimise
    from designer.searching.run import Run
    from designer.searching.run_folder import load_run
    from designer.tracking.determination import OrbitDetermination, determine_orbits
    from designer.zones.coefficients import ZoneCoefficients, zone_coefficients
    from designer.zones.correction import correct_zones
    from designer.zones.fluctuations import ZoneCorrection
    from designer.zones.ranges import ZoneRanges, zone_ranges
    from designer.zones.simulation import ZoneSimulation, simulate_zones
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
    "designer.design": ("Design",),
    "designer.evaluating.comparison": ("Comparison", "compare"),
    "designer.evaluating.evaluation": ("Evaluation", "evaluate"),
    "designer.evaluating.validation": ("Validation", "validate"),
    "designer.exporting.write": ("export",),
    "designer.extending.plugin_checks": ("check_plugin",),
    "designer.extending.registration": ("register",),
    "designer.extending.scaffold": ("new_plugin",),
    "designer.files.design_file": ("load_design",),
    "designer.files.study_schema": ("schema",),
    "designer.reporting.write": ("report",),
    "designer.rtk.predicting.prediction": ("RtkPrediction", "predict_rtk"),
    "designer.rtk.solving.solve": ("solve_rtk",),
    "designer.rtk.solving.solution": ("RtkSolution",),
    "designer.searching.optimisation": ("optimise",),
    "designer.searching.run": ("Run",),
    "designer.searching.run_folder": ("load_run",),
    "designer.tracking.determination": ("OrbitDetermination", "determine_orbits"),
    "designer.zones.coefficients": ("ZoneCoefficients", "zone_coefficients"),
    "designer.zones.correction": ("correct_zones",),
    "designer.zones.fluctuations": ("ZoneCorrection",),
    "designer.zones.ranges": ("ZoneRanges", "zone_ranges"),
    "designer.zones.simulation": ("ZoneSimulation", "simulate_zones"),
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
    "OrbitDetermination",
    "OrbitType",
    "RtkPrediction",
    "RtkSolution",
    "Run",
    "Search",
    "Sites",
    "Validation",
    "ZoneCoefficients",
    "ZoneCorrection",
    "ZoneRanges",
    "ZoneSimulation",
    "check_plugin",
    "compare",
    "correct_zones",
    "determine_orbits",
    "evaluate",
    "export",
    "hookimpl",
    "init",
    "load_design",
    "load_run",
    "new_plugin",
    "optimise",
    "plugins",
    "predict_rtk",
    "presets",
    "regions",
    "register",
    "report",
    "schema",
    "simulate_zones",
    "solve_rtk",
    "validate",
    "zone_coefficients",
    "zone_ranges",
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
