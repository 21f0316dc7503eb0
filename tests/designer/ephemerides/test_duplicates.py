"""A satellite that is in two bases counts once, and different satellites never merge."""

import warnings

import pytest
from orbit_texts import sp3, tle, yuma

import designer

MEO = {"type": "meo", "count": 6, "planes": 3}


def loaded(*bases, **keys):
    with warnings.catch_warnings(action="ignore"):
        return designer.load_design({"base": list(bases), **keys})


def exported(path, design, **keys):
    with warnings.catch_warnings(action="ignore"):
        return designer.export(design, path, start="2030-01-01", **keys)


def sets(numbers, **orbit):
    return "".join(tle(str(25000 + k), mean=30.0 * k, **orbit) for k in numbers)


def test_overlapping_files_give_the_figures_of_their_union(cli, write):
    write("a.tle", sets(range(8)))
    write("b.tle", sets(range(5, 12)))
    write("union.tle", sets(range(12)))
    write("both.toml", 'base = ["a.tle", "b.tle"]')
    flags = "--region", "50,10", "--format", "json"
    both, union = (cli("evaluate", name, *flags) for name in ("both.toml", "union.tle"))
    assert both.json["metrics"]["visible"] == union.json["metrics"]["visible"]
    assert "b.tle has 3 satellites that" in both.err
    assert "25005, 25006, 25007" in both.err


@pytest.mark.parametrize(
    ("other", "satellites"),
    [
        (tle("25000", day=71.5, i=64.8), 2),
        (tle("25000", day=71.5, mean=200), 1),
        (tle("25000", mean=200), 2),
        (tle("25000", day=71.5, revs=1.7), 2),
        (tle("25001"), 2),
    ],
    ids=["another plane", "older elements", "another place", "another size", "a neighbour"],
)
def test_a_number_counts_only_where_the_orbit_agrees(write, other, satellites):
    assert loaded(write("a", tle("25000")), write("b", other)).all_satellites == satellites


def test_the_freshest_elements_are_used(write):
    old, new = write("old", tle("25000")), write("new", tle("25000", day=71.5))
    assert [group.label for group in loaded(old, new).base_groups] == ["new"]


def test_files_with_no_label_in_common_are_matched_by_position(write, tmp_path):
    elements = write("a.tle", sets(range(4)))
    with warnings.catch_warnings(action="ignore"):
        positions = designer.export(elements, tmp_path / "a.sp3", satellites="25001-25002")
    assert loaded(elements, positions).all_satellites == 4


def test_a_satellite_with_gaps_gives_way_to_a_whole_copy(write):
    whole = sp3(("G01",))
    holed = write("holed", whole.replace(whole.split("\n")[21], "PG01" + "      0.000000" * 3))
    assert [group.label for group in loaded(holed, write("whole", whole)).base_groups] == ["whole"]


@pytest.mark.parametrize("ending", ["sp3", "alm", "tle", "csv"])
def test_exports_share_their_labels_but_only_some_share_satellites(tmp_path, write, ending):
    one = exported(tmp_path / f"a.{ending}", {"group": [MEO]})
    other = exported(tmp_path / f"b.{ending}", {"group": [MEO | {"phase_deg": 20}]})
    design = write("a.toml", designer.load_design({"group": [MEO]}).to_toml())
    assert loaded(one, other, start="2030-01-01").all_satellites == 12
    assert loaded(one, design, start="2030-01-01").all_satellites == 6


def test_an_unhealthy_satellite_that_another_file_brings_in_is_named(cli, write):
    write("a.alm", yuma(1, health=63) + yuma(9))
    write("b.sp3", sp3())
    write("both.toml", 'base = ["a.alm", "b.sp3"]')
    outcome = cli("evaluate", "both.toml", "--region", "50,10", "--hours", 0)
    assert "b.sp3: used, though another file flags them as unhealthy: G01." in outcome.err


def test_two_designs_may_have_a_group_in_common(write):
    slots = ({"type": "geo", "slots_deg": [longitude]} for longitude in (10, 50))
    texts = (designer.load_design({"group": [MEO, geo]}).to_toml() for geo in slots)
    assert loaded(*map(write, ("a.toml", "b.toml"), texts)).all_satellites == 8


def test_broadcast_and_precise_orbits_of_one_day_count_once(public_data):
    precise = public_data / "sp3" / "igs15904.sp3"
    both = loaded(public_data / "nav" / "brdc1820.10n", precise)
    assert both.all_satellites == 32


def test_catalogues_two_years_apart_count_each_satellite_once(public_data, write):
    lines = (public_data / "tle" / "tle.txt").read_text("utf-8-sig").splitlines()
    older = public_data / "tle" / "gps-ops.txt"
    numbers = {line[2:7] for line in older.read_text().splitlines() if line[0] == "1"}
    newer = write("newer", "\n".join(line for line in lines if line[2:7] in numbers))
    assert loaded(older, newer).all_satellites == 31
