"""`predict_ppp` and its result."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from designer.analyses.ppp.prediction.objective import Convergence
from designer.analyses.ppp.prediction.recursion import Recursion
from designer.analyses.ppp.prediction.result import NAME, UNCONVERGED, PppPredictionData
from designer.analyses.ppp.prediction.settings import end_of
from designer.study import models
from designer.study.design import Design
from designer.study.design_file import read_design
from designer.study.document import Source
from designer.study.objective_settings import objective_with
from designer.study.settings import Settings
from designer.study.timeline import check_files_are_there, on_one_span
from designer.views.site_files import save_sites
from designer_core.astro.sites import Sites
from designer_core.astro.span import Span
from designer_core.duration import give_estimate
from designer_core.errors import DesignerError, located, warn
from designer_core.numerics.arrays import Floats, scattered
from designer_core.numerics.threads import Threads
from designer_core.wording import counted
from objectives.kernels.site_blocks import SiteBlocks
from objectives.models.names import SIMULATION
from objectives.models.plugin_metrics import groups_for

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Picture

MOST_SOLUTIONS = 20_000_000
_SOLUTION_S = 2e-5  # on one core, for a system that takes a quarter of an hour
_CURVE_SITES, _CURVE_STARTS, _LEAST_CURVE_EPOCHS = 64, 24, 10
_QUANTILES = {"p05_m": 0.05, "median_m": 0.5, "p95_m": 0.95}


class PppPrediction(PppPredictionData):
    """How soon precise point positioning converges with a design, over a region."""

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> Path:
        """Write each site's figures as CSV or GeoJSON, or a single site's time for each start."""
        return save_sites(self, path, overwrite)

    def plot(self) -> "Picture":
        """The matplotlib figure that `--plot` saves."""
        from designer.analyses.ppp.prediction.plot import prediction_figure

        return prediction_figure(self)


def _objective(settings: Settings, changes: Mapping[str, Any] | None) -> Convergence:
    stated = next((own for own in settings.objective or () if own.name == NAME), Convergence())
    if not isinstance(changes or {}, Mapping):
        raise DesignerError(
            'convergence must be a table of settings, such as {"threshold_m": 0.2}.'
        )
    with located("convergence"):
        found = objective_with(NAME, stated.model_dump() | dict(changes or {}))
    assert isinstance(found, Convergence)
    return found


def _figures(
    times_s: Floats, sites: Sites, limit_s: float
) -> tuple[dict[str, Floats], dict[str, float]]:
    """The figures of each site and of the region, from [start, site]."""
    by_site = {
        f"{NAME}.mean": times_s.mean(axis=0), f"{NAME}.min": times_s.min(axis=0),
        f"{NAME}.max": times_s.max(axis=0), UNCONVERGED: (times_s >= limit_s).mean(axis=0),
    }  # fmt: skip
    weights = np.broadcast_to(sites.weight, times_s.shape)
    return by_site, {
        f"{NAME}.mean": float(np.average(times_s, weights=weights)),
        f"{NAME}.min": float(times_s.min()),
        f"{NAME}.max": float(times_s.max()),
        f"{NAME}.p95": float(np.quantile(times_s, 0.95, weights=weights, method="inverted_cdf")),
        UNCONVERGED: float(np.average(by_site[UNCONVERGED], weights=sites.weight)),
    }


def _error_columns(recursion: Recursion, starts_s: Floats, p95_s: float) -> dict[str, Floats]:
    """Quantiles of the error over some of the sites and starts, until well after convergence."""
    own, sites = recursion.settings, recursion.site_blocks.sites
    count, totals = min(_CURVE_SITES, 4 * len(sites) - 3), np.cumsum(sites.weight)
    sites = sites[
        np.searchsorted(totals, (scattered(count) + 1e-9) / count * totals[-1]).clip(
            max=len(sites) - 1
        )
    ]
    starts_s = starts_s[
        np.unique((scattered(_CURVE_STARTS) * len(starts_s) / _CURVE_STARTS).astype(int))
    ]
    room = (recursion.end_s - starts_s.max()) / own.step_s + 1
    epochs = int(
        min(max(math.ceil(2 * p95_s / own.step_s), _LEAST_CURVE_EPOCHS) + 1, own.epochs, room)
    )
    site_blocks = SiteBlocks(replace(sites, weight=np.ones(count)), recursion.site_blocks.receiver)
    errors_m = replace(recursion, site_blocks=site_blocks).errors_m(starts_s, epochs)
    quantiles = {
        name: np.quantile(errors_m, share, axis=(0, 2)) for name, share in _QUANTILES.items()
    }
    return {
        "time_s": own.step_s * np.arange(epochs),
        **quantiles,
        "rms_m": np.sqrt((errors_m**2).mean(axis=(0, 2))),
    }


def predict_ppp(
    design: Source | Design,
    *,
    region: str | PathLike[str] | Sequence[str] | None = None,
    mask_deg: float | str | PathLike[str] | list[tuple[float, float]] | None = None,
    clocks: str | None = None,
    motion: str | None = None,
    hours: float | None = None,
    start: str | date | None = None,
    satellites: str | None = None,
    include_unhealthy: bool | None = None,
    convergence: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> PppPrediction:
    """The time that kinematic float PPP takes to converge with a design, by its formal error.

    `convergence` changes the settings of the design's [objective.convergence_s], as in
    `{"threshold_m": 0.2}`. The other keywords override the design's own settings.
    """
    options = {
        "region": region, "mask_deg": mask_deg, "clocks": clocks, "motion": motion, "hours": hours,
        "start": start, "satellites": satellites, "include_unhealthy": include_unhealthy,
    }  # fmt: skip
    design, flags = read_design(design), Settings.read(options)
    check_files_are_there([design], flags)
    ((design, settings),) = on_one_span([design], [design.settings.under(flags)])
    if settings.regions:
        raise DesignerError(
            "a PPP prediction is for one region. Give one --region, or use evaluate with --show "
            "convergence_s."
        )
    groups, own = [*design.base_groups, *design.groups], _objective(settings, convergence)
    models.check_has_positions(design.name, groups, "a PPP prediction")
    models.warn_of_lone_clocks(design, settings)
    whole, site_blocks = (
        models.constellation_of(design, settings),
        models.site_blocks_for(SIMULATION, settings),
    )
    starts_s = own.own_times_s(settings.span, groups_for(design.groups, design.base_groups))
    if late := len(Span(settings.span.hours, own.start_every_s)) - len(starts_s):
        warn(
            f"an orbit file ends too soon for the last {counted(late, 'start')}, which are left "
            "out."
        )
    if (solutions := len(starts_s) * len(site_blocks.sites)) > MOST_SOLUTIONS:
        raise DesignerError(
            f"{solutions:,} solutions is past the limit of {MOST_SOLUTIONS:,}. Use fewer hours or "
            "sites."
        )
    with Threads(threads) as pool:
        give_estimate(
            "this prediction", solutions * _SOLUTION_S / pool.count, "Use fewer hours or sites."
        )
        recursion = Recursion(
            own, whole, whole.transmitters, site_blocks, end_of(g.orbit for g in groups), pool
        )
        times_s = recursion.times_s(starts_s)
        by_site, figures = _figures(times_s, site_blocks.sites, own.limit_s)
        errors = _error_columns(recursion, starts_s, figures[f"{NAME}.p95"])
    usual = models.conditions(SIMULATION, settings, design)
    kept = (
        "region",
        "mask_deg",
        "clocks",
        "hours",
        "systems",
        "weight",
        "motion",
        "start",
        "satellites_chosen",
    )
    conditions = {key: usual[key] for key in kept if key in usual} | {
        "starts": len(starts_s),
        "convergence": own.model_dump(),
    }
    return PppPrediction(
        design,
        SIMULATION,
        settings,
        conditions,
        site_blocks.sites,
        by_site,
        figures,
        starts_s,
        times_s[:, 0].copy(),
        errors,
    )
