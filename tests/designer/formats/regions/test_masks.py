"""Masks in other tools' conventions."""

import numpy as np
import pytest
from manual import ROOT

import designer
from designer.formats.regions.mask import read_mask

pytestmark = pytest.mark.filterwarnings("error::designer.DesignerWarning")

CASES = ROOT / "tests" / "data" / "cases"
YARD = "0 10\n60 60\n120 20\n240 50\n300 30\n360 10\n"
STEPS = {1: 10, 59: 10, 61: 60, 119: 60, 121: 20, 239: 20, 241: 50, 301: 30, 359: 30}
# 10° in the north, 20° in the east, 30° in the south and 40° in the west.
COMPASS = {0: 10, 45: 15, 90: 20, 180: 30, 225: 35, 270: 40, 315: 25}
SOLAR = "-180,10\n-90,20\n0,30\n90,40\n180,10\n"


@pytest.fixture
def skyline(write):
    def at(text, azimuths):
        sines = read_mask(write("m.txt", text)).sines()
        return {a: round(float(np.degrees(np.arcsin(sines[100 * a]))), 2) for a in azimuths}

    return at


@pytest.mark.parametrize(
    ("name", "pdop"), [("stepped-mask.txt", 11.76), ("south-zero-mask.csv", 2.973)]
)
def test_the_sample_masks_give_their_reference_pdop(name, pdop):
    found = designer.evaluate("galileo", region="46.5,8", mask_deg=CASES / name)
    assert float(f"{found.figures['pdop.mean']:.4g}") == pdop


@pytest.mark.parametrize(
    "text",
    [
        "% yard\n" + YARD,
        "%\n% An elevation mask of the yard\n%\n% azimuth(deg) el-mask(deg)\n%\n\n" + YARD,
        "% az el\r\n" + YARD.replace(" ", "\t").replace("60\n", "60 % the barn\r\n"),
        "# for RTKLIB\n" + YARD,
        "# stepped\nazimuth,elevation\n" + YARD.replace(" ", ","),
    ],
)
def test_an_rtklib_mask_holds_each_elevation_until_the_next_azimuth(skyline, text):
    assert skyline(text, STEPS) == STEPS


@pytest.mark.parametrize("header", ["az el\n", "% linear\n", "# linear\n"])
def test_other_masks_stay_linear(skyline, header):
    assert skyline(header + YARD, [30]) == {30: 35}


def test_a_mask_that_could_be_either_gets_a_warning(skyline):
    with pytest.warns(designer.DesignerWarning, match="read as linear.*% stepped"):
        assert skyline(YARD, [30]) == {30: 35}
    with pytest.warns(designer.DesignerWarning, match="does not run from 0 to 360"):
        assert skyline("% yard\n60 60\n120 20\n", [30, 90]) == {30: 20, 90: 60}
    with pytest.warns(designer.DesignerWarning, match="solar tools"):
        assert skyline("az,el\n" + SOLAR, [0, 270]) == {0: 30, 270: 20}


@pytest.mark.parametrize(
    "text",
    [
        "azimuth (0=S),horizon\n" + SOLAR,
        '"Azimuth (0° = South, 90° = West, -90° = East)",Height\n' + SOLAR,
        "azimuth_from_south_deg,elevation_deg\n" + SOLAR,
        "az (south),el\n" + SOLAR,
        "Azimut (Süd = 0);Horizon\n" + SOLAR.replace(",", ";"),
        "# Azimuth is measured from due south, west positive\naz,el\n" + SOLAR,
        "# zero is south\naz,el\n" + "".join(reversed(SOLAR.splitlines(keepends=True))),
        "az,el\n" + SOLAR + "# S=0 W=90\n",
        "az (0=S),el\n0,30\n90,40\n180,10\n270,20\n360,30\n",
        "# azimuth: 0 = S, east positive\naz,el\n-90,40\n0,30\n90,20\n180,10\n",
        "azimuth (anticlockwise),el\n0,10\n90,40\n180,30\n270,20\n",
        "# 0 = E, 90 = N\naz,el\n0,20\n90,10\n180,40\n270,30\n",
        "# 0 = north\naz,el\n-90,40\n0,10\n90,20\n180,30\n",
        "# N=0, E=90, S=180\n# a wall seen from the south\naz,el\n0,10\n90,20\n180,30\n270,40\n",
        "Latitude (decimal degrees):\t45.000\nLongitude (decimal degrees):\t8.000\n\nA\t\tH_hor\n"
        + SOLAR.replace(",", "\t\t")
        + "\nA: Azimuth (0 = S, 90 = W, -90 = E) (degree)\nH_hor: Horizon height (degree)\n\n"
        "PVGIS (c) European Union",
    ],
    ids=lambda text: text[:30],
)
def test_azimuth_counts_as_the_file_says(skyline, text):
    assert skyline(text, COMPASS) == COMPASS


def test_walls_keep_their_sides_when_the_azimuths_are_turned(skyline):
    walls = "az,el\n-180,5\n-90,5\n-90,50\n0,50\n0,20\n180,20\n"
    assert skyline("# 0 = S\n" + walls, [1, 89, 91, 179, 181, 359]) == (
        {1: 5, 89: 5, 91: 50, 179: 50, 181: 20, 359: 20}
    )
    assert skyline("# 0 = S, 90 = E\n" + walls, [1, 179, 181, 269, 271, 359]) == (
        {1: 20, 179: 20, 181: 50, 269: 50, 271: 5, 359: 5}
    )


@pytest.mark.parametrize("comment", ["0 = S, 90 = N", "0 = east", "0 = S\n# 0 = N"])
def test_an_unclear_convention_is_refused(skyline, comment):
    with pytest.raises(designer.DesignerError, match="how it counts azimuth"):
        skyline(f"# {comment}\naz,el\n{SOLAR}", [])
