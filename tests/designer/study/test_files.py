"""Files as people save them read like clean ones."""

import pytest

import designer
from designer.formats.regions.mask import read_mask

DESIGN = 'name = "Tromsø"\nbase = "BDS-3"\n\n[[group]]\ntype = "HEO"\ncount = 5\n'
POINTS = ((0, 5), (90, 22.5), (200, 40))


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_design_reads_in_any_usual_encoding(write, encoding, line_end):
    design = designer.load_design(write("d.toml", DESIGN.replace("\n", line_end).encode(encoding)))
    assert (design.name, design.orbits[0].satellites, design.bases[0].source) == (
        "Tromsø",
        5,
        "bds3",
    )


@pytest.mark.parametrize(
    "text",
    [
        "azimuth_deg,elevation_deg\n0,5\n90,22.5\n200,40\n",
        "0,5\n90,22.5\n200,40",
        "5,0\n22.5,90\n40,200",
        "Elevation (°);Azimuth (°)\r\n5;0\r\n22,5;90\r\n;\r\n40;200\r\n",
        "Valley survey, 2026\n\n# az\tel\n0\t5\n90\t22.5\n\n200\t40\n",
        "az el\n  0   5\n 90  22.5\n200  40\n",
        'id,AZ,EL,note\n1,0,5,north\n2,"90","22.5","barn, red"\n3,200°,40°,\n',
        "azimuth,elevation\ndeg,deg\n0,5\n# the barn\n90,22.5\n200,40\n",
    ],
)
def test_a_mask_reads_as_people_type_it(write, text):
    assert read_mask(write("m.csv", text)).points_deg == POINTS


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("0,5\n45,20\n", "cannot tell which column"),
        ("az,el\n0,5\n90,high\n180,5\n", "line 3"),
        ("az,el\n0,\n90,5\n180,5\n", "line 2"),
        ("az,el\n0,5\n90,22,5\n180,5\n", "line 3"),
        ("az,el\n0,5\n90,nan\n", "line 3: a mask of nan"),
        ("az,el\n0,5\n400,5\n", "line 3: azimuth 400"),
        ("az_rad,el_rad\n0,0.1\n3,0.2\n", "radians"),
        ("", "no rows"),
    ],
)
def test_a_doubtful_mask_is_refused_with_its_cause(write, text, words):
    with pytest.raises(designer.DesignerError, match=rf"m\.csv: .*{words}"):
        read_mask(write("m.csv", text))


def test_files_named_in_a_design_are_found_beside_it(write):
    write("deep/valley.csv", "az,el\n0,5\n90,22.5\n200,40\n")
    write("deep/under.toml", DESIGN)
    design = designer.load_design(
        write("deep/top.toml", 'base = ["under.toml", "qzss"]\nmask_deg = "valley.csv"\n')
    )
    assert sum(group.orbit.satellites for group in design.base_groups) == 30 + 5 + 4
    assert design.settings.mask_deg.points_deg == POINTS


def test_a_design_survives_a_trip_through_its_own_text(write):
    source = {
        "name": 'quote " and\nnewline',
        "base": "gps",
        "mask_deg": [list(point) for point in POINTS],
        "limits": {"max_upkeep_m_s": 70},
        "group": [
            {"type": "qzo", "count": 2, "unit_cost": 3, "system": "x", "spacing_deg": 1 / 3},
            {"type": "geo", "slots_deg": [1]},
        ],
    }
    design = designer.load_design(source)
    assert designer.load_design(write("d.toml", design.to_toml())) == design


def test_an_oversized_file_is_refused(write):
    with pytest.raises(designer.DesignerError, match="limit of 16 MB"):
        designer.load_design(write("d.toml", b"#" * (2**24 + 1)))
