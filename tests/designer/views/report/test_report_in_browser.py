"""The page in a real Chromium, opened from disk."""

import os
import shutil
import tomllib
from dataclasses import replace

import numpy as np
import pytest
from report_reading import front_rows

import designer
from designer.api.report import report

pytestmark = pytest.mark.slow
MARKUP = '</script><!--<img src=x onerror="window.hit=1"><b>%{x}</b> &amp; $title <a href="a">'
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if program is None:
        pytest.skip("there is no chromium on PATH")
    api = pytest.importorskip("playwright.sync_api")
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0  # Chromium's sandbox refuses root
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=program, args=OFFLINE, chromium_sandbox=not is_root
        )


@pytest.fixture
def opened(browser, tmp_path):
    """Open a report. Any console error or request for anything else fails the test."""
    faults, context = [], browser.new_context()

    def open_report(source, width=1200, **options):
        address = report(source, tmp_path / "page.html", **options).as_uri()
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 900})
        page.on("console", lambda m: m.type in ("error", "warning") and faults.append(m.text))
        page.on("pageerror", lambda error: faults.append(error.stack))
        local = (address, "data:", "blob:")
        page.on("request", lambda r: r.url.startswith(local) or faults.append(r.url))
        page.goto(address)
        return page

    yield open_report
    context.close()
    assert faults == []


def heatmap(page):
    trace = page.evaluate("(({z, zmin, zmax}) => ({z, zmin, zmax}))(byId('map').data[0])")
    return np.array(trace["z"], float), (trace["zmin"], trace["zmax"])


def stems(page):
    return page.eval_on_selector_all("#table [data-stem]", "rows => rows.map(r => r.dataset.stem)")


def test_choosing_a_row_shows_that_row_of_front_csv(opened, arctic):
    page, rows = opened(arctic.folder), front_rows(arctic.folder)
    scales, drawn = set(), set()
    for stem, row in rows.items():
        page.click(f'#table [data-stem="{stem}"] td')
        mean, worst = (f"{float(row[name]):.3f}" for name in ("pdop.mean", "pdop.max"))
        assert f"Mean PDOP {mean} · Worst PDOP {worst}" in page.inner_text("#chosen-figures")
        assert page.locator("#table .current td").all_inner_texts()[1:3] == [mean, worst]
        assert row["group1.inclination_deg"] in page.inner_text("#parameters")
        assert page.inner_text("#evaluate-command") == f"designer evaluate {stem}.toml"
        # The day's epochs include the month's worst, and may find a higher peak beside it.
        peak = float(page.inner_text("#day-note").rpartition("PDOP reaches ")[2].rstrip("."))
        dense = designer.evaluate(arctic.designs[stem], step_s=97).figures["pdop.max"]
        assert round(float(row["pdop.max"]), 2) <= peak <= dense + 0.01
        values, scale = heatmap(page)
        # The cells are of equal area, and the designs are 5% apart.
        assert np.nanmean(values) == pytest.approx(float(row["pdop.mean"]), rel=0.01)
        scales.add(scale)
        for chart in ("#map", "#latitude", "#space", "#day", "#sky"):
            drawn.add(page.locator(chart).screenshot())
    assert len(scales) == 1
    assert len(drawn) == 5 * len(rows) == 15


def test_a_point_the_keyboard_and_the_menu_choose_too(opened, arctic):
    page = opened(arctic)
    page.select_option("#y-axis", "visible.mean")
    assert page.text_content("#front .ytitle") == "Mean satellites in view (count)"
    page.locator("#front").scroll_into_view_if_needed()
    box = page.locator("#front .trace").nth(1).locator(".point").first.bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, delay=120)
    page.wait_for_selector('.current[data-stem="n01-1"]', timeout=5000)
    page.focus('[data-stem="n01-1"] button')
    page.keyboard.press("ArrowDown")
    assert page.input_value("#design") == "n02-1"
    page.select_option("#design", "n03-1")
    assert page.get_attribute(".current", "data-stem") == "n03-1"
    page.focus('#table thead [title="pdop.mean"]')
    page.keyboard.press("Enter")
    assert stems(page) == ["n03-1", "n02-1", "n01-1"]
    page.keyboard.press("Enter")
    assert stems(page) == ["n01-1", "n02-1", "n03-1"]
    before = page.locator("#space").screenshot()
    page.focus("#tilt")
    page.keyboard.press("End")
    assert page.locator("#space").screenshot() != before


def test_every_metric_has_a_map_and_the_gain_is_front_csvs(opened, arctic):
    page = opened(arctic)
    row = front_rows(arctic.folder)[page.input_value("#design")]
    page.check("#gain")
    assert np.nanmean(heatmap(page)[0]) == pytest.approx(float(row["pdop_gain_percent"]), rel=0.03)
    page.uncheck("#gain")
    page.check("#wide")
    names = page.eval_on_selector_all("#layer option", "options => options.map(o => o.value)")
    assert len(names) == 14
    for name in names:
        page.select_option("#layer", name)
        values, (low, high) = heatmap(page)
        assert low <= np.nanmin(values) <= np.nanmax(values) <= high


def test_the_download_is_the_design(opened, arctic, tmp_path):
    page = opened(arctic)
    page.select_option("#design", "n01-1")
    with page.expect_download() as download:
        page.click("#design-file a")
    assert download.value.suggested_filename == "n01-1.toml"
    saved = (arctic.folder / "designs" / "n01-1.toml").read_text(encoding="utf-8")
    assert tomllib.loads(download.value.path().read_text(encoding="utf-8")) == tomllib.loads(saved)


def test_a_density_design_is_marked_and_never_ranked_above_simulated_ones(opened, mixed):
    page = opened(mixed)
    page.click('#table thead [title="pdop.mean"]')
    assert stems(page) == ["n03-1", "n02-1", "n01-1", "density-n02-1"]
    page.select_option("#design", "density-n02-1")
    assert page.inner_text("#chosen-figures").startswith("Density figures")
    assert page.get_attribute("#table .current", "class") == "density current"
    assert "by the density model" in page.inner_text("#map-note")
    for chart in ("day", "sky"):
        assert page.is_hidden(f"#{chart}")
        assert "needs satellite positions" in page.inner_text(f"#{chart}-note")
    page.select_option("#layer", "availability")
    assert "does not give this metric" in page.inner_text("#map-note")
    page.select_option("#y-axis", "<i>%{x}</i>")
    assert page.text_content("#front .ytitle") == "<i>%{x}</i>"
    page.select_option("#design", "n01-1")
    assert page.is_visible("#sky")


def test_a_name_with_markup_stays_text(opened):
    group = {"type": "igso", "count": 3, "longitude_deg": 20, "system": MARKUP}
    page = opened({"name": MARKUP, "base": "bds3", "group": [group]}, region="10,20")
    assert page.inner_text("h1") == f"How well does {MARKUP} serve the site at 10°N 20°E?"
    assert page.title().startswith(MARKUP)
    assert MARKUP in page.inner_text("#parameters")
    assert MARKUP in page.locator("#day .legendtext").all_text_contents()
    assert page.locator("img, .chart a").count() == 0
    assert page.evaluate("window.hit") is None


@pytest.mark.parametrize("region", ["global", "-25:-5,165:-165", "10:10,0:40"])
def test_nothing_overflows_a_phone_or_a_sheet_of_paper(opened, arctic, region):
    settings = designer.load_design({"base": "bds3", "region": region, "hours": 2}).settings
    designs = {stem: replace(design, settings=settings) for stem, design in arctic.designs.items()}
    page = opened(replace(arctic, designs=designs), width=360)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert page.locator("#map .main-svg").first.bounding_box()["width"] == 360 - 2 * 14
    page.set_viewport_size({"width": 695, "height": 900})  # A4 within its margins
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.evaluate("document.documentElement.scrollWidth") == 695
    assert page.locator("#map .main-svg").first.bounding_box()["width"] == 690


def test_the_menu_of_regions_chooses_what_the_map_shows(opened):
    regions = {"north": {"region": "70:80,0:30"}, "city": {"region": "0:10,0:30", "mask_deg": 20}}
    design = {"base": "bds3", "regions": regions, "extremes": "sampled"}
    page, figures = opened(design), designer.evaluate(design).figures
    for name in reversed(regions):
        page.select_option("#region", label=name)
        assert np.nanmean(heatmap(page)[0]) == pytest.approx(figures[f"{name}.pdop.mean"], rel=0.03)
    assert abs(figures["north.pdop.mean"] / figures["city.pdop.mean"] - 1) > 0.1
