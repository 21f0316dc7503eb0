"""`stages`, against brute force."""

import functools
import math
from itertools import combinations
from random import Random

import numpy as np
import obvious
import pytest

import designer
from designer.analyses.stages.ordering import exact_stages, heuristic_stages

SITE = (35, 135)
GROUPS = [{"type": "qzo", "count": 4}, {"type": "geo", "slots_deg": [80, 127, 175]}]
NAMES = ["QZO-01", "QZO-02", "QZO-03", "QZO-04", "GEO-01", "GEO-02", "GEO-03"]
SETTINGS = {"region": "35,135", "step_s": 3600, "extremes": "sampled"}
SKIES = [np.concatenate([obvious.positions(g, 3600 * k) for g in GROUPS]) for k in range(24)]


def chains(members, sizes):
    """Every way to choose nested sets of some sizes."""
    if not sizes:
        yield ()
        return
    for last in combinations(members, sizes[-1]):
        yield from ((*chain, last) for chain in chains(last, sizes[:-1]))


@functools.cache
def values(members, metric):
    return [obvious.metrics(sky[list(members)], SITE)[metric] for sky in SKIES]


def members_of(result):
    added = [[NAMES.index(name) for name in stage["added"]] for stage in result.stages]
    return [
        tuple(sorted(k for own in added[: stage + 1] for k in own)) for stage in range(len(added))
    ]


@pytest.mark.parametrize(
    ("objective", "sizes", "best"),
    [("pdop", [4, 5, 6], min), ("visible", [1, 3, 7], max), ("vdop", [5], min)],
)
def test_the_sum_over_the_stages_is_the_best_of_all_orders(objective, sizes, best):
    result = designer.stages({"group": GROUPS}, sizes, objective=objective, **SETTINGS)

    def total(chain):
        return sum(np.mean(values(members, objective)) for members in chain)

    assert result.method == "exact"
    assert list(map(len, members_of(result))) == sizes
    assert total(members_of(result)) == pytest.approx(best(map(total, chains(range(7), sizes))))
    given = sum(stage["metrics"][objective]["mean"] for stage in result.stages)
    assert given == pytest.approx(total(members_of(result)), rel=1e-4)


def test_a_constraint_holds_from_its_stage_on_and_changes_the_order():
    def total(chain):
        return sum(np.mean(values(members, "visible")) for members in chain)

    def meets(chain):
        return max(values(chain[1], "pdop")) <= 12

    def run(**keywords):
        return members_of(
            designer.stages({"group": GROUPS}, [3, 5], objective="visible", **keywords, **SETTINGS)
        )

    found = run(constraints="pdop.max <= 12", from_size=5)
    assert meets(found)
    assert not meets(run())
    assert total(found) == pytest.approx(max(map(total, filter(meets, chains(range(7), [3, 5])))))
    with pytest.raises(
        designer.DesignerError, match=r"stage of 3 has pdop\.max = 100.*--from-size"
    ):
        run(constraints="pdop.max <= 12")


def test_a_constraint_is_kept_between_the_samples_too():
    """At one epoch a day, a set of four seems never to lose its fix."""
    settings = {
        "region": "34:36,134:136",
        "step_s": 86_000,
        "hours": 23.8,
        "constraints": "pdop.max <= 20",
    }
    sampled = designer.stages({"group": GROUPS}, [4], extremes="sampled", **settings)
    assert sampled.figures[0]["pdop.max"] < 20
    with pytest.raises(designer.DesignerError, match="no order meets"):
        designer.stages({"group": GROUPS}, [4], **settings)


@pytest.mark.parametrize("seed", range(4))
def test_the_orders_against_brute_force_on_arbitrary_costs(seed):
    random, sizes = Random(seed), [2, 3, 6]
    table = {members: (random.random() < 0.3, random.random()) for members in range(256)}

    def costs(sets):
        return np.array([table[members] for members in sets], float)

    every = [
        [sum(1 << k for k in members) for members in chain] for chain in chains(range(8), sizes)
    ]
    assert exact_stages(8, sizes, costs) == min(
        every, key=lambda chain: costs(chain).sum(0).tolist()
    )
    assert heuristic_stages([[k] for k in range(8)], sizes, costs) in every


def test_a_large_shell_goes_plane_by_plane_and_says_that_this_is_a_heuristic(cli, write):
    """Of six planes, three that are 120° apart serve best."""
    shell = '[[group]]\ntype = "meo"\ncount = 30\nplanes = 6\nphasing = 1\n'
    arguments = (
        "stages",
        write("d.toml", shell),
        "--sizes",
        "15,22,30",
        "--step",
        1800,
        "--extremes",
        "sampled",
    )
    data = cli(*arguments, "--format", "json").json
    planes = [[(int(name[-2:]) - 1) // 5 for name in stage["added"]] for stage in data["stages"]]
    assert sorted(set(planes[0])) in ([0, 2, 4], [1, 3, 5])
    assert sorted(map(planes[1].count, set(planes[1]))) == [2, 5]
    assert data["method"] == "heuristic"
    assert "from a heuristic" in cli(*arguments).out


def test_the_base_is_always_there_and_any_figure_may_be_constrained():
    source = {"base": "galileo", "group": GROUPS, "region": ["35,135", "-30,140"], "hours": 6}
    result = designer.stages(source, "1,3", constraints=["planes <= 1", "fail1.visible.min >= 4"])
    assert sorted(name for stage in result.stages for name in stage["added"]) == [
        f"GALILEO-{n}" for n in NAMES[4:]
    ]
    alone = designer.evaluate(source | {"group": GROUPS[1:]}).figures
    assert result.figures[1]["pdop.mean"] == pytest.approx(alone["pdop.mean"], rel=1e-6)
    assert math.isfinite(result.stages[0]["regions"]["35,135"]["metrics"]["pdop"]["max"])


@pytest.mark.parametrize(
    ("sizes", "keywords", "words"),
    [
        ("7,4", {}, "must rise"),
        ([0, 4], {}, "must rise"),
        ("4,8", {}, "more than the 7"),
        ("four", {}, "whole numbers"),
        ([4.5], {}, "whole numbers"),
        ("4,7", {"from_size": 5, "constraints": "pdop <= 3"}, "not among the sizes"),
        ("4,7", {"from_size": 7}, "needs a constraint"),
        ("4,7", {"objective": "north.pdop"}, "north"),
    ],
)
def test_a_mistake_is_named(sizes, keywords, words):
    with pytest.raises(designer.DesignerError, match=words):
        designer.stages({"group": GROUPS}, sizes, **keywords)
