"""Zone corrections on simulated observations, beside the figures of the paper.

Wang et al. (2020), "Influence of the GEO satellite orbit error fluctuation correction on the BDS
WADS zone correction". Its observations are not public, and it gives its zones only on a map.
"""

import tempfile
import warnings
from pathlib import Path

import designer

HERE = Path(__file__).parent
DESIGN, ZONES = HERE / "five-geos.toml", HERE / "zones.csv"
PAPER_M = {1000: 0.08, 1800: 0.12}


def show(figure, ours, paper="–"):
    print(f"{figure:<62}{ours:>12}{paper:>14}")


def corrected(**scenario):
    with tempfile.TemporaryDirectory() as folder:
        file = designer.simulate_zones(DESIGN, zones=ZONES, **scenario).save(Path(folder, "c.csv"))
        return designer.correct_zones(DESIGN, file, zones=ZONES)


def show_estimator():
    pair = designer.zone_coefficients(DESIGN, centre=(39.9, 116.4), user=(30.5, 114.4))
    greatest = pair.satellites[["along", "cross"]].abs().max(axis=None)
    show("Greatest coefficient, Beijing less Wuhan", f"{greatest:.4f}", "under 0.023")
    exact = corrected(noise_m=0)
    rows = exact.fluctuations
    error = max((rows[f"{k}_m"] - rows[f"true_{k}_m"]).abs().max() for k in ("along", "cross"))
    show("Worst error in 20 m fluctuations, without noise (m)", f"{error:.5f}")
    show("Condition number", f"{exact.to_dict()['conditioning']['condition_number']:.0f}")


def show_ranges(title, paper, **scenario):
    ranges = designer.zone_ranges(DESIGN, zones=ZONES, **scenario)
    print(f"\n{title}")
    for km, row in ranges.by_distance.loc[list(PAPER_M)].iterrows():
        bound = f"under {paper[km]}" if paper else "–"
        show(f"  Mean error at {km:,.0f} km, before (m)", f"{row.before_m:.3f}")
        show(f"  Mean error at {km:,.0f} km, after (m)", f"{row.after_m:.3f}", bound)
        show(f"  Worst error at {km:,.0f} km, after (m)", f"{row.after_max_m:.3f}")
    shortest = f"{ranges.zones.after_km.min():,.0f}"
    show("  Shortest range for 0.08 m, after (km)", shortest, "1,000" if paper else "–")
    show("  The correction can do harm", "yes" if ranges.can_do_harm else "no")


def main():
    warnings.filterwarnings("ignore", "the correction can do harm")  # it is in the table
    show("", "simulated", "paper")
    show_estimator()
    show_ranges("2 mm of noise, and a constant troposphere", PAPER_M)
    show_ranges("2 mm of noise, and a zenith drift of 5 mm in an hour", None, drift_m=0.005)
    print("\nThe paper's figures are from real corrections. Nothing here is fitted to them.")


if __name__ == "__main__":
    main()
