import math
from dataclasses import replace

import pytest

import designer


@pytest.fixture(scope="session")
def arctic(tmp_path_factory):
    """A saved run of three designs. Do not change its folder."""
    folder = tmp_path_factory.mktemp("runs") / "arctic"
    return designer.optimise(
        region="arctic", types="heo", max_satellites=3, effort="quick", out=folder
    )


@pytest.fixture(scope="session")
def mixed(arctic):
    """That run with a density design that looks better than all, and a figure of a new name."""
    first = arctic.designs["n01-1"]
    shell = designer.load_design({"base": "bds3", "group": [{"type": "leo", "count": 2}]})
    untimed = first.settings.model_copy(update={"hours": None, "step_s": None, "pdop_limit": None})
    density = replace(first, name="arctic density-n02-1", groups=shell.groups, settings=untimed)
    figures = {stem: own | {"<i>%{x}</i>": 7.25} for stem, own in arctic.figures.items()}
    figures["density-n02-1"] = {"satellites": 2, "pdop.mean": 0.5, "<i>%{x}</i>": math.nan}
    designs = arctic.designs | {"density-n02-1": density}
    return replace(arctic, designs=designs, figures=figures, folder=None)
