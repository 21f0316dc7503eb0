"""Design navigation constellations: which satellites, in which orbits, serve a region best?

Everything public is named in `__all__`. Each name is loaded on first use, so that a command pays
only for the libraries that it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from designer.version import __version__ as __version__

if TYPE_CHECKING:
    from pydantic import Field

    from designer.analyses.lifetime.simulation import Lifetime, lifetime
    from designer.analyses.orbits.comparison import OrbitComparison, compare_orbits
    from designer.analyses.orbits.fit import OrbitFit, fit_orbits
    from designer.analyses.ppp.prediction.predict import PppPrediction, predict_ppp
    from designer.analyses.ppp.solution.solve import PppSolution, solve_ppp
    from designer.analyses.rtk.prediction.predict import RtkPrediction, predict_rtk
    from designer.analyses.rtk.solution.solve import RtkSolution, solve_rtk
    from designer.analyses.stages.deployment import Stages, stages
    from designer.analyses.tracking.determination import OrbitDetermination, determine_orbits
    from designer.analyses.zones.coefficients import ZoneCoefficients, zone_coefficients
    from designer.analyses.zones.correction import ZoneCorrection, correct_zones
    from designer.analyses.zones.generation import ZoneGeneration, generate_zone
    from designer.analyses.zones.ranges import ZoneRanges, zone_ranges
    from designer.analyses.zones.simulation import ZoneSimulation, simulate_zones
    from designer.api.catalogue import init, plugins, presets, regions
    from designer.api.compare import Comparison, compare
    from designer.api.evaluate import Evaluation, evaluate
    from designer.api.export import export
    from designer.api.extending.plugin_checks import check_plugin
    from designer.api.extending.registration import register
    from designer.api.extending.scaffold import new_plugin
    from designer.api.report import report
    from designer.api.search.loading import load_run
    from designer.api.search.optimise import optimise
    from designer.api.search.pymoo_problem import problem
    from designer.api.search.run import Run
    from designer.api.validate import Validation, validate
    from designer.formats.orbits.orbit_file import OrbitFile
    from designer.study.design import Base, Design
    from designer.study.design_file import load_design
    from designer.study.schema import schema
    from designer.study.settings import Settings
    from designer_core.astro.elements import Elements
    from designer_core.astro.propagator import Propagator
    from designer_core.astro.sites import Sites
    from designer_core.astro.span import Span
    from designer_core.errors import DesignerError, DesignerWarning
    from objectives.constellation import Group
    from objectives.metrics.orbit_limits import Limits
    from objectives.receiver import Mask, Receiver
    from objectives.regions.region import Region
    from optimiser.execution.checkpoint import Stopped
    from plugins.calls import PluginError
    from plugins.density import Density
    from plugins.hooks import hookimpl
    from plugins.objective import Groups, Objective
    from plugins.orbit_type import OrbitType
    from plugins.parameters import Search

_HOMES = {
    "designer.api.catalogue": ("init", "plugins", "presets", "regions"),
    "designer.study.design": ("Base", "Design"),
    "designer.api.compare": ("Comparison", "compare"),
    "designer.api.evaluate": ("Evaluation", "evaluate"),
    "designer.api.validate": ("Validation", "validate"),
    "designer.api.export": ("export",),
    "designer.api.extending.plugin_checks": ("check_plugin",),
    "designer.api.extending.registration": ("register",),
    "designer.api.extending.scaffold": ("new_plugin",),
    "designer.study.design_file": ("load_design",),
    "designer.study.schema": ("schema",),
    "designer.api.report": ("report",),
    "designer.analyses.ppp.prediction.predict": ("PppPrediction", "predict_ppp"),
    "designer.analyses.ppp.solution.solve": ("PppSolution", "solve_ppp"),
    "designer.analyses.zones.generation": ("ZoneGeneration", "generate_zone"),
    "designer.analyses.rtk.prediction.predict": ("RtkPrediction", "predict_rtk"),
    "designer.analyses.rtk.solution.solve": ("RtkSolution", "solve_rtk"),
    "designer.analyses.lifetime.simulation": ("Lifetime", "lifetime"),
    "designer.analyses.stages.deployment": ("Stages", "stages"),
    "designer.api.search.optimise": ("optimise",),
    "designer.api.search.pymoo_problem": ("problem",),
    "designer.api.search.run": ("Run",),
    "designer.api.search.loading": ("load_run",),
    "designer.analyses.orbits.comparison": ("OrbitComparison", "compare_orbits"),
    "designer.analyses.orbits.fit": ("OrbitFit", "fit_orbits"),
    "designer.analyses.tracking.determination": ("OrbitDetermination", "determine_orbits"),
    "designer.analyses.zones.coefficients": ("ZoneCoefficients", "zone_coefficients"),
    "designer.analyses.zones.correction": ("ZoneCorrection", "correct_zones"),
    "designer.analyses.zones.ranges": ("ZoneRanges", "zone_ranges"),
    "designer.analyses.zones.simulation": ("ZoneSimulation", "simulate_zones"),
    "designer_core.astro.sites": ("Sites",),
    "designer.study.settings": ("Settings",),
    "designer.formats.orbits.orbit_file": ("OrbitFile",),
    "objectives.constellation": ("Group",),
    "objectives.regions.region": ("Region",),
    "objectives.receiver": ("Mask", "Receiver"),
    "designer_core.astro.span": ("Span",),
    "objectives.metrics.orbit_limits": ("Limits",),
    "plugins.density": ("Density",),
    "designer_core.astro.propagator": ("Propagator",),
    "designer_core.astro.elements": ("Elements",),
    "designer_core.errors": ("DesignerError", "DesignerWarning"),
    "optimiser.execution.checkpoint": ("Stopped",),
    "plugins.calls": ("PluginError",),
    "plugins.hooks": ("hookimpl",),
    "plugins.objective": ("Groups", "Objective"),
    "plugins.orbit_type": ("OrbitType",),
    "plugins.parameters": ("Search",),
    "pydantic": ("Field",),
}

__all__ = [
    "Base",
    "Comparison",
    "Density",
    "Design",
    "DesignerError",
    "DesignerWarning",
    "Elements",
    "Evaluation",
    "Field",
    "Group",
    "Groups",
    "Lifetime",
    "Limits",
    "Mask",
    "Objective",
    "OrbitComparison",
    "OrbitDetermination",
    "OrbitFile",
    "OrbitFit",
    "OrbitType",
    "PluginError",
    "PppPrediction",
    "PppSolution",
    "Propagator",
    "Receiver",
    "Region",
    "RtkPrediction",
    "RtkSolution",
    "Run",
    "Search",
    "Settings",
    "Sites",
    "Span",
    "Stages",
    "Stopped",
    "Validation",
    "ZoneCoefficients",
    "ZoneCorrection",
    "ZoneGeneration",
    "ZoneRanges",
    "ZoneSimulation",
    "check_plugin",
    "compare",
    "compare_orbits",
    "correct_zones",
    "determine_orbits",
    "evaluate",
    "export",
    "fit_orbits",
    "generate_zone",
    "hookimpl",
    "init",
    "lifetime",
    "load_design",
    "load_run",
    "new_plugin",
    "optimise",
    "plugins",
    "predict_ppp",
    "predict_rtk",
    "presets",
    "problem",
    "regions",
    "register",
    "report",
    "schema",
    "simulate_zones",
    "solve_ppp",
    "solve_rtk",
    "stages",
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
