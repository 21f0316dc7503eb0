"""Figures, judged by what they draw, and results in a notebook."""

import math
import subprocess
import sys
from collections import Counter
from html.parser import HTMLParser

import numpy as np
import obvious
import paper_figures
import pytest
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import QuadMesh
from matplotlib.text import Text

import designer
from designer import DesignerError, DesignerWarning
from designer.api.report import report
from designer.cli.terminal import conditions
from designer.views import notebook
from designer.views.maps.coasts import coastlines_deg, land
from designer.views.plots.comparison import comparison_figure
from designer.views.plots.evaluation import evaluation_figure
from designer.views.plots.files import check_plot_path, save_figure
from designer.views.plots.front import front_figure
from designer.views.plots.validation import validation_figure

pytestmark = pytest.mark.filterwarnings("ignore::designer.DesignerWarning")

WALKER = {"type": "meo", "count": 24, "planes": 3, "phasing": 1}
NASTY = "_$\\frac{$ <script>&\x1b\n"


def geo(*slots):
    return {"group": [{"type": "geo", "slots_deg": list(slots)}]}


def words_in(figure):
    return "\n".join(text.get_text() for text in figure.findobj(Text))


def maps_of(figure):
    return [axes for axes in figure.axes if axes.child_axes]


def read_off(figure, places, panel=0):
    """The band of the colour bar that has the colour seen at each place, or None."""
    canvas, axes = FigureCanvasAgg(figure), maps_of(figure)[panel]
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1] / 255
    (bar,) = axes.child_axes[0].findobj(QuadMesh)
    colours, edges = bar.cmap(np.arange(bar.cmap.N)), bar.norm.boundaries
    found = []
    for x, y in axes.transData.transform(places).astype(int):
        around = pixels[y - 3 : y + 4, x - 3 : x + 4].reshape(-1, 4)
        ((seen, _),) = Counter(map(tuple, around)).most_common(1)  # coasts cross some places
        apart = np.abs(colours - seen).max(axis=1)
        found.append(tuple(edges[apart.argmin() :][:2]) if apart.min() < 0.02 else None)
    return found


def a_run(name="run"):
    shells = {"a": WALKER | {"count": 3}, "b": WALKER | {"count": 6}, "c": WALKER | {"count": 9}}
    shells["d"] = {"type": "meo", "count": 5}
    designs = {
        stem: designer.load_design({"name": name, "base": "bds3", "group": [shell]})
        for stem, shell in shells.items()
    }
    values = {"a": (3, 1.6, 3.0), "b": (6, 1.7, 2.5), "c": (9, 1.4, 2.4), "d": (5, 1.2, math.nan)}
    names = ("satellites", "pdop.mean", "pdop.max")
    figures = {stem: dict(zip(names, row, strict=True)) for stem, row in values.items()}
    return designer.Run(designs, figures, {"pdop.mean": 1.8}, {"objectives": names[:2]}, 0)


@pytest.mark.parametrize("model", ["simulation", "paper"])
@pytest.mark.parametrize(
    ("region", "slot", "seen", "hidden", "outside"),
    [
        # A GEO is above 5° up to 76° from the point under it.
        ("global", 170, [(-140, 10), (105, -20)], [(10, 10), (170, 85)], []),
        ("-20:-10,170:-170", -104, [(187, -14)], [(172, -14)], [(169.4, -14)]),
        ("russia", -140, [(172, 66.5)], [(95, 62)], [(95, 42)]),
        # On a polar map, east of Greenwich is to the right.
        ("arctic", 90, [(20, 2)], [(-20, 2), (2, 20)], [(5, -23.7)]),
        ("antarctic", 0, [(2, 20)], [(2, -20), (20, 2)], []),
    ],
)
def test_a_map_has_each_value_in_its_place(region, slot, seen, hidden, outside, model):
    figure = evaluation_figure(designer.evaluate(geo(slot), region=region, model=model), "visible")
    bands = read_off(figure, seen + hidden + outside)
    assert [band and round(sum(band) / 2) for band in bands] == (
        [1] * len(seen) + [0] * len(hidden) + [None] * len(outside)
    )
    assert f"Model: {model}" in words_in(figure)
    assert "(count)" in words_in(figure)


def test_a_list_of_sites_across_the_date_line_is_one_piece_of_dots(write):
    path = write("sites.csv", "lat,lon\n-17,165\n-14,-165\n")
    figure = evaluation_figure(designer.evaluate(geo(-104), region=path), "visible")
    west, east = maps_of(figure)[0].get_xlim()
    assert east - west < 45
    assert [round(low) for low, _ in read_off(figure, [(165, -17), (195, -14)])] == [0, 1]


@pytest.mark.parametrize("region", ["10:10,0:40", "0:40,7:7", "monaco", "90,0", "-5:5,10:350"])
def test_a_degenerate_region_or_a_metric_without_values_is_still_drawn(region, tmp_path):
    evaluation = designer.evaluate(geo(0), region=region, hours=0)
    figure = evaluation_figure(evaluation, ["north_east_ratio", "availability"])
    assert save_figure(figure, tmp_path / "a.png").stat().st_size > 10_000


def test_a_single_site_is_a_time_series_or_for_a_density_a_bar():
    options = {"region": "70,20", "hours": 3}
    figure = evaluation_figure(designer.evaluate({"group": [WALKER]}, **options), "vdop")
    hours, values = figure.axes[0].lines[0].get_data()
    assert values == pytest.approx(obvious.series([WALKER], (70, 20), hours * 3600)["vdop"], 1e-4)
    assert figure.axes[-1].get_xlabel().endswith("(h)")
    figure = evaluation_figure(designer.evaluate(geo(0, 20), region="0,0", model="density"))
    assert [axes.patches[0].get_width() for axes in figure.axes] == pytest.approx([100, 2])
    assert "Model: density" in words_in(figure)


def test_a_comparison_maps_each_sites_own_improvement():
    comparison = designer.compare(geo(0), geo(0, 60), region="0:20,-60:60", hours=0)
    bands = read_off(comparison_figure(comparison, "visible"), [(-45, 7), (30, 7)], panel=-1)
    assert [bands[0][0], bands[1][1]] == [0, 100]


def test_a_validation_draws_both_models_by_latitude():
    figure = validation_figure(designer.validate(geo(0), region="60:90,-1:1", hours=0))
    for line in figure.axes[0].lines:
        latitudes, visible = line.get_data()
        assert visible == pytest.approx(1.0 * (latitudes < 76.3))
    assert len(figure.axes[0].lines) == 2


def test_a_front_joins_only_the_best_simulated_designs_and_shows_the_worst_pdop():
    mean, worst = (figure := front_figure(a_run())).axes
    drawn = {(line.get_linestyle(), line.get_marker()): line.get_xydata() for line in mean.lines}
    assert drawn["-", "None"].tolist() == [[3, 1.6], [9, 1.4]]
    assert drawn["None", "D"].tolist() == [[5, 1.2]]
    assert [line.get_ydata().tolist() for line in worst.lines] == [[3.0, 2.5, 2.4]]
    assert "density only" in words_in(figure)


@pytest.mark.parametrize(
    ("metric", "model", "cause"),
    [
        ("pdo", None, "Did you mean"),
        ("pdop.p95", None, "each site"),
        ("pdop.max", "density", "has no"),
    ],
)
def test_a_metric_that_cannot_be_drawn_says_why(metric, model, cause):
    with pytest.raises(DesignerError, match=cause):
        evaluation_figure(designer.evaluate("bds3", region="0,0", model=model), metric)


def test_users_text_is_drawn_as_typed(tmp_path):
    design = {"name": NASTY, "group": [WALKER]}
    for figure in (
        comparison_figure(designer.compare(design, design, region="0,0", hours=1)),
        comparison_figure(designer.compare(design, design, region="0,0", model="density")),
        comparison_figure(designer.compare(design, design, region="0:5,0:5", hours=0)),
        validation_figure(designer.validate(design, against=design, region="0,0", hours=0)),
    ):
        text = save_figure(figure, tmp_path / "a.svg").read_text()
        assert text.count("_$\\frac{$ &lt;script&gt;&amp;") >= 2
        assert "\x1b" not in text


def test_letters_that_the_font_lacks_give_one_warning(tmp_path):
    evaluation = designer.evaluate({"name": "北斗", "group": [WALKER]}, region="0,0", hours=0)
    with pytest.warns(DesignerWarning, match="font lacks") as caught:
        save_figure(evaluation_figure(evaluation), tmp_path / "a.png")
    assert len(caught) == 1


def test_a_figure_is_saved_by_its_ending_and_a_bad_path_is_refused(tmp_path):
    figure = front_figure(a_run())
    for name, first in (("a.PNG", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.pdf", b"%PDF")):
        assert save_figure(figure, tmp_path / name).read_bytes().startswith(first)
    assert b"/Type3" not in (tmp_path / "a.pdf").read_bytes()
    for name, cause in (
        ("a.jpg", "PNG, SVG or PDF"),
        ("no/a.png", "no folder"),
        ("a.pdf", "exists"),
    ):
        with pytest.raises(DesignerError, match=cause):
            check_plot_path(tmp_path / name, overwrite=False)


def test_matplotlib_is_loaded_only_to_draw_and_pyplot_never():
    script = (
        "import sys, designer, designer.views.notebook, designer.views.plots.files\n"
        "designer.evaluate, designer.optimise; assert 'matplotlib' not in sys.modules\n"
        "designer.evaluate('bds3', region='0,0', hours=0).plot()._repr_png_()\n"
        "assert 'matplotlib.pyplot' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_results_in_a_notebook_keep_text_as_text():
    design, options = {"name": NASTY, "group": [WALKER | {"system": "<i>"}]}, {"region": "70,20"}
    for page, shown in (
        (designer.load_design(design)._repr_html_(), "<i>"),
        (notebook.evaluation_html(designer.evaluate(design, **options)), "1.901"),
        (notebook.comparison_html(designer.compare(design, "bds3", **options)), "2.349"),
        (notebook.validation_html(designer.validate(design, **options)), "vdop"),
        (notebook.run_html(a_run(NASTY)), "density"),
    ):
        parser, tags, cells = HTMLParser(), set(), []
        parser.handle_starttag = lambda tag, _, tags=tags: tags.add(tag)
        parser.handle_data = cells.append
        parser.feed(page)
        assert tags == {"div", "p", "strong", "table", "thead", "tbody", "tr", "th", "td"}
        assert shown in cells


@pytest.mark.slow
def test_the_example_redraws_mengs_figures(tmp_path, monkeypatch):
    drawn = paper_figures.figures()
    assert [len(drawn[number].axes) for number in (3, 4, 8, 11)] == [2, 16, 8, 8]
    for number, ends in ((1, {1, -1}), (2, {1})):  # IGSO lingers at both ends, QZO in the north
        (dots,) = drawn[number].axes[0].collections
        likeliest = dots.get_offsets()[dots.get_array() > 0.999 * dots.get_array().max(), 1]
        assert {round(latitude / 55) for latitude in likeliest} == ends
    titles = [axes.get_title() for axes in drawn[4].axes[:4]]
    means = [float(title.rpartition(" ")[2]) for title in titles]
    assert means == pytest.approx([10.48, 10.99, 1.67, 1.61], abs=0.015)  # Meng's Table 3
    monkeypatch.setattr(paper_figures, "figures", lambda _: drawn)
    paper_figures.main([str(tmp_path)])
    assert {path.stem for path in tmp_path.iterdir()} == {f"figure-{number}" for number in drawn}


@pytest.mark.slow
def test_figure_3_takes_an_orbit_file(write):
    table = "a,i,raan,M\n" + "".join(f"26578,0,0,{k * 11.25}\n" for k in range(32))
    path = write("ring.csv", table.replace("a,", "system,a,", 1).replace("26578", "gps,26578"))
    *_, simulated = paper_figures.visible_by_latitude(path).axes[0].lines
    assert simulated.get_ydata()[[0, -1]].tolist() == [0, 0]  # a pole sees no equatorial orbit


@pytest.mark.parametrize(
    ("place", "is_land"),
    [
        ((100, 60), True),
        ((-175, 67), True),
        ((0, -89), True),
        ((14.4, 35.9), True),  # Malta
        ((51, 42), False),  # the Caspian
        ((-30, 30), False),
    ],
)
def test_the_land_of_plots_and_reports_is_where_an_atlas_has_it(place, is_land):
    assert shapely.contains_xy(land(), *place) == is_land


@pytest.mark.parametrize("inland", [(180, 67), (-180, 67), (180, -88), (0, -90), (19, 49.4)])
def test_no_shore_follows_the_date_line_a_pole_or_a_border(inland):
    points = coastlines_deg()
    steps = np.stack([points[:-1], points[1:]], axis=1)
    shores = shapely.linestrings(steps[np.isfinite(steps).all(axis=(1, 2))])
    assert shapely.distance(shores, shapely.Point(inland)).min() > 0.5


def test_a_plot_the_terminal_and_a_report_state_the_same_conditions(tmp_path):
    options = {"region": "70,20", "clocks": "per-system", "hours": 1, "start": "2025-01-02T00:00Z"}
    evaluation = designer.evaluate("bds3", **options)
    page = report("bds3", tmp_path / "a.html", **options).read_text(encoding="utf-8")
    drawn = " ".join(words_in(evaluation_figure(evaluation)).split())
    for text in (drawn, conditions(evaluation.settings, evaluation.model), page):
        assert "a clock for each system" in text
        assert "1 h at 300 s from 2025-01-02T00:00:00Z" in text
