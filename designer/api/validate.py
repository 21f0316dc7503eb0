"""`validate`: density beside simulation, by latitude (Meng 2020, Figure 3 and Table 2)."""

from typing import TYPE_CHECKING, Unpack

import numpy as np

from designer.results.validation import DOPS, ValidationData
from designer.study import models
from designer.study.design import Design
from designer.study.design_file import read_design
from designer.study.document import Source
from designer.study.service_settings import TABLE_KEYS
from designer.study.settings import Options, Settings
from designer.study.timeline import FILE_KEYS, check_files_are_there, on_one_span
from designer_core.errors import warn
from designer_core.numerics.arrays import Floats
from objectives.kernels.site_blocks import SiteBlocks
from objectives.models.names import DENSITY, SIMULATION
from objectives.models.result import ModelResult
from optimiser.execution.workers import workers

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Picture

_STEP_DEG = 5.0
_LEAST_ROWS = 8
# Only DOPs are compared, and every parallel counts the same.
_UNUSED_KEYS = ("show", "weight", *(key for keys in TABLE_KEYS.values() for key in keys))


class Validation(ValidationData):
    """Both models' means along each parallel of a region. Every parallel counts the same."""

    def plot(self) -> "Picture":
        """The matplotlib figure that `--plot` saves."""
        from designer.views.plots.validation import validation_figure

        return validation_figure(self)

    def _repr_html_(self) -> str:
        from designer.views.notebook import validation_html

        return validation_html(self)


def _by_latitude(results: dict[str, ModelResult]) -> dict[str, Floats]:
    """Each model's means along each parallel, and how far the density's DOPs fall short."""
    latitudes, row = np.unique(results[DENSITY].sites.latitude_deg, return_inverse=True)
    columns = {"latitude_deg": latitudes}
    for metric in ("visible", *DOPS):
        for model, result in results.items():
            totals = np.bincount(row, result.by_site[f"{metric}.mean"])
            columns[f"{metric}.{model}"] = totals / np.bincount(row)
        if metric in DOPS:
            ratio = columns[f"{metric}.density"] / columns[f"{metric}.simulation"]
            columns[f"{metric}.underestimate_percent"] = 100 * (1 - ratio)
    return columns


def validate(
    design: Source | Design,
    *,
    against: Source | Design | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    **options: Unpack[Options],
) -> Validation:
    """How far a design's density figures are from simulated ones, latitude by latitude.

    It is the design itself that is simulated, or else the real orbits in the file `against`.
    """
    read = [read_design(source) for source in (design, against) if source is not None]
    flags = Settings.read(options)
    check_files_are_there(read, flags)
    shared = read[0].settings.under(flags)
    own = [shared.under(each.settings.only(*FILE_KEYS)).under(flags) for each in read]
    ready = on_one_span(read, own)
    (design, _), (simulated, settings) = ready[0], ready[-1]
    models.choose_model(SIMULATION, [simulated], settings)
    if design.all_satellites != simulated.all_satellites:
        warn(
            f"{design.name} has {design.all_satellites:,} satellites and {simulated.name} has "
            f"{simulated.all_satellites:,}, so not all of the difference is the density's."
        )
    region, settings = settings.area, settings.model_copy(update=dict.fromkeys(_UNUSED_KEYS))
    height = region.north_deg - region.south_deg
    sites = region.parallels(min(_STEP_DEG, max(height / _LEAST_ROWS, 1.0)))
    site_blocks = SiteBlocks(sites, settings.receiver)
    with workers(threads, scheduler) as pool:
        results = {
            model: models.run_model(model, which, settings, site_blocks, pool)
            for model, which in ((DENSITY, design), (SIMULATION, simulated))
        }
    return Validation(
        design, settings, _by_latitude(results), None if against is None else simulated
    )
