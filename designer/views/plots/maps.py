"""Maps of values at a region's sites."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure, SubFigure
from matplotlib.patches import PathPatch
from matplotlib.tri import Triangulation

from designer.views.maps.coasts import land
from designer.views.maps.shapes import shape_of
from designer.views.plots import outlines
from designer.views.plots.graticule import draw_graticule
from designer.views.plots.scales import Scale
from designer.views.plots.sheet import AS_TYPED, INK
from designer.views.plots.view import view_of
from designer_core.astro.sites import Sites
from designer_core.numerics.arrays import Floats, Integers
from objectives.regions import Box, Region

_LAND, _NO_VALUE = "#ececec", "#bdbdbd"
_FRAME_POINTS = 240
_LEAST_SITES_TO_FILL = 12


class Atlas:
    """What all maps of some sites in a region have in common."""

    def __init__(self, region: Region, sites: Sites) -> None:
        self.view, self._sites = view_of(region), sites
        self._land, self._coast = outlines.paths(land(), self.view)
        shape = shape_of(region)
        self._region = None if shape is None else outlines.paths(shape, self.view)
        self._fills = shape is not None and len(sites) >= _LEAST_SITES_TO_FILL
        self._longitudes_deg = self.view.near(sites.longitude_deg)
        if self._fills:
            self._grid = self._as_grid() if isinstance(region, Box) else None
            self._mesh = None if self._grid else self._as_mesh()

    def height_in(self, width_in: float) -> float:
        """The height that a map of this width needs, with its title and axis."""
        return self.view.shape * width_in + (0.45 if self.view.pole else 0.7)

    def _as_grid(self) -> tuple[Floats, Floats, Integers] | None:
        """The papers' sites in rows and columns, with the outer ones repeated past the edge."""
        x, column = np.unique(self._longitudes_deg.round(8), return_inverse=True)
        y, row = np.unique(self._sites.latitude_deg, return_inverse=True)
        if len(x) * len(y) != len(self._sites) or min(len(x), len(y)) < 2:
            return None
        index = np.zeros((len(y), len(x)), np.int64)
        index[row, column] = np.arange(len(row))
        x, y = (np.pad(each, 1, "reflect", reflect_type="odd") for each in (x, y))
        x, y = self.view.xy(x, y.clip(-90, 90)[:, None])
        return x, y, np.pad(index, 1, "edge")

    def _as_mesh(self) -> tuple[Triangulation, Integers]:
        """Triangles between the sites. A frame round the view takes the nearest site's value."""
        view, sites = self.view, self._sites
        x, y = view.xy(self._longitudes_deg, sites.latitude_deg)
        index = np.arange(len(sites))
        if not view.pole and view.east_deg - view.west_deg == 360:
            x, y, index = np.concatenate([x - 360, x, x + 360]), np.tile(y, 3), np.tile(index, 3)
        if not view.pole:  # there a pole is a line, all along which its one site counts
            along = np.linspace(view.west_deg, view.east_deg, 73)
            for pole in np.flatnonzero(np.abs(sites.latitude_deg) == 90):
                x, y = np.append(x, along), np.append(y, along * 0 + sites.latitude_deg[pole])
                index = np.append(index, np.full(len(along), pole))
        turn = np.linspace(0, math.tau, _FRAME_POINTS, endpoint=False)
        frame = [
            (ends.max() + ends.min()) / 2 + (np.ptp(ends) + 1e-3) * wave
            for ends, wave in ((x, np.cos(turn)), (y, np.sin(turn)))
        ]
        nearest = np.hypot(frame[0][:, None] - x, (frame[1][:, None] - y) * view.stretch).argmin(1)
        x, y = np.append(x, frame[0]), np.append(y, frame[1])
        triangles = Triangulation(x, y * view.stretch).triangles
        return Triangulation(x, y, triangles), np.append(index, index[nearest])

    def _fill(self, axes: Axes, values: Floats, scale: Scale) -> None:
        assert self._region is not None
        blank = PathPatch(self._region[0], facecolor=_NO_VALUE, linewidth=0)
        axes.add_artist(blank)
        if np.isnan(values).all():
            return
        style: dict[str, Any] = {"levels": scale.levels, "cmap": scale.colours, "norm": scale.norm}
        bands: ContourSet
        if self._grid:
            x, y, index = self._grid
            bands = axes.contourf(x, y, np.ma.masked_invalid(values[index]), **style)
        else:
            assert self._mesh is not None
            mesh, index = self._mesh
            unknown = np.isnan(values[index])[mesh.triangles].any(axis=1)
            known = Triangulation(mesh.x, mesh.y, mesh.triangles, unknown)
            filled = np.nan_to_num(values[index], nan=float(scale.levels[0]))
            bands = axes.tricontourf(known, filled, **style)
        bands.set_clip_path(self._region[0], axes.transData)

    def _dots(self, axes: Axes, values: Floats, scale: Scale) -> None:
        x, y = self.view.xy(self._longitudes_deg, self._sites.latitude_deg)
        size, known = float(np.clip(8000 / len(x), 3, 70)), ~np.isnan(values)
        colours = np.where(known[:, None], scale.colours(scale.norm(np.nan_to_num(values))), 0.74)
        colours[:, 3] = 1
        axes.scatter(
            x, y, size, colours, edgecolors=INK, linewidths=0.5 * (size > 20), zorder=4,
            rasterized=len(x) > 5000,
        )  # fmt: skip

    def _draw(self, axes: Axes, values: Floats, scale: Scale, small: bool) -> None:
        axes.add_artist(PathPatch(self._land, facecolor=_LAND, linewidth=0, zorder=0))
        (self._fill if self._fills else self._dots)(axes, scale.inside(values), scale)
        edges = [(self._coast, 0.3 if small else 0.4)]
        for path, width in edges + ([(self._region[1], 0.8)] if self._region else []):
            axes.add_artist(PathPatch(path, fill=False, edgecolor=INK, linewidth=width, zorder=2))
        draw_graticule(axes, self.view, small)

    def draw(
        self,
        page: Figure | SubFigure,
        panels: Sequence[tuple[str, Floats]],
        scale: Scale,
        words: str,
        columns: int = 1,
        small: bool = False,
    ) -> None:
        """Fill a page with titled maps on one scale, whose bar has `words` beside it."""
        rows = math.ceil(len(panels) / columns)
        places = [page.add_subplot(rows, columns, k + 1) for k in range(len(panels))]
        for k, (axes, (title, values)) in enumerate(zip(places, panels, strict=True)):
            self._draw(axes, values, scale, small)
            if self._fills and np.isnan(values).any():
                title += "\ngrey has no value"
            axes.set_title(title, fontsize=8 if small else 9, **AS_TYPED)
            if k % columns:
                axes.set_ylabel("")
        beside = places[min(columns, len(places)) - 1].inset_axes((1.04, 0, 0.04, 1))
        bar = page.colorbar(ScalarMappable(scale.norm, scale.colours), cax=beside)
        bar.set_label(words, fontsize=8 if small else 9, **AS_TYPED)
        if scale.constant is None:
            stride = 2 if small and len(scale.levels) > 7 else 1
            ticks = scale.levels[np.abs(scale.levels).argmin() % stride :: stride]  # 0 is kept
            bar.set_ticks(
                ticks.tolist(), labels=[f"{tick + 0:.7g}".replace("-", "−") for tick in ticks]
            )
        else:
            shown = "none" if math.isnan(scale.constant) else f"{scale.constant:.4g}"
            bar.set_ticks([float(scale.levels.mean())], labels=[shown])
        bar.ax.tick_params(labelsize=7 if small else 8)
        bar.minorticks_off()
