"""The ADOP kernel's rate beside PDOP's on one core, and predicted success beside Monte Carlo.

Run it as: python benchmarks/adop.py
"""

import timeit
from pathlib import Path

import numpy as np

import designer
from designer.analyses.rtk.lambda_method import resolve
from designer.analyses.rtk.prediction.bootstrapping import BOOTSTRAPPED, covariances
from designer.analyses.rtk.prediction.result import senders_behind, simulation_behind
from designer.analyses.rtk.prediction.simulation import RtkSimulation
from designer_core.numerics.threads import SERIAL
from objectives.kernels.site_blocks import SiteBlocks
from objectives.metrics.keys import MetricKey
from objectives.models.simulation import Simulation
from objectives.regions import NAMED

WALKER = {"group": [{"type": "meo", "count": 24, "planes": 3, "phasing": 1}]}
CANYON = Path(__file__).parents[1] / "examples" / "street-canyon.csv"
WUHAN = "30.5,114.4"
TRIALS_AN_EPOCH = 100


def rates(name: str, design: dict[str, object], mask_deg: float) -> None:
    """A design over the globe for a day, with both kernels under the same mask."""
    one_site = simulation_behind(designer.predict_rtk(design, region=WUHAN, mask_deg=mask_deg))
    site_blocks = SiteBlocks(NAMED[0].sample(10_000), one_site.site_blocks.receiver)
    scene = one_site.satellites, site_blocks, one_site.span, SERIAL
    dop, rtk = Simulation(*scene), RtkSimulation(*scene, one_site.baseline)
    works = {
        "PDOP": lambda: dop.result([MetricKey("pdop", "mean")]),
        "ADOP (target 0.2)": lambda: rtk.predicted(["adop"], with_p95=False),
        "all RTK metrics": lambda: rtk.predicted(with_p95=False),
        "all with p95": rtk.predicted,
    }
    # The best of some turns each, taken in rotation so that all meet the same conditions.
    turns = [[timeit.timeit(work, number=1) for work in works.values()] for _ in range(7)]
    times, work = np.min(turns, axis=0), len(site_blocks.sites) * len(rtk.span) / 1e6
    print(f"{name}, {mask_deg:g}° mask, {len(site_blocks.sites):,} sites")
    for title, time in zip(works, times, strict=True):
        print(f"  {title}: {work / time:.0f} M site-epochs/s, {times[0] / time:.2f} of PDOP's rate")


def success(design: str, signals: str, mask_deg: float | Path) -> None:
    """A day at Wuhan: how often LAMBDA is right on floats drawn from each epoch's covariance."""
    prediction = designer.predict_rtk(design, region=WUHAN, signals=signals, mask_deg=mask_deg)
    random, right = np.random.default_rng(0), 0
    for covariance in covariances(simulation_behind(prediction), senders_behind(prediction)):
        if covariance is not None:
            draws = random.normal(size=(TRIALS_AN_EPOCH, len(covariance)))
            floats = draws @ np.linalg.cholesky(covariance).T
            right += sum(not resolve(each, covariance).best.any() for each in floats)
    figures, trials = prediction.figures, TRIALS_AN_EPOCH * len(prediction.settings.span)
    print(
        f"{design}, {signals}, {prediction.settings.receiver.mask}: "
        f"from ADOP {figures['success_rate.mean']:.1%}, "
        f"bootstrapped {figures[f'{BOOTSTRAPPED}.mean']:.1%}, simulated {right / trials:.1%}"
    )


if __name__ == "__main__":
    rates("Walker 24/3/1", WALKER, 5)
    rates("Walker 24/3/1", WALKER, 15)
    rates("BDS-3, GPS and Galileo", {"base": ["bds3", "gps", "galileo"]}, 15)
    success("bds3", "B1I", 15)
    success("bds3", "B1I,B3I", 15)
    success("gps", "L1", 15)
    success("bds3", "B1I,B3I", CANYON)
    success("bds3", "B1I,B3I", 5)
