"""The comparisons of Li et al. (2018) on simulated observations, beside the paper's figures.

Run it as: python examples/tracking/paper_cases.py [--simulate | --real FILE.sp3 …] [--step S]

The paper's figures are overlaps of real arcs. Ours are formal errors, or the overlaps of one seeded
run. With --real the true orbits are a file's, in which four later BDS-3 satellites stand in for the
experimental ones. Nothing is fitted.
"""

import argparse
import tomllib
from pathlib import Path

import designer

HERE = Path(__file__).parent
GROUPS = tomllib.loads((HERE / "experimental.toml").read_text("utf-8"))["group"]
BDS2 = [str(HERE / "bds2.toml")]
ALL = ["gps", *BDS2]
STAND_INS = ["C19", "C20", "C38", "C39"]  # two MEOs and two IGSOs
COMPONENTS = ("along", "cross", "radial")  # in the paper's order

# The paper always fixes GPS, and BDS-2 apart from its GEOs (section 3.2).
GEO_FLOAT = ["fixed-except-geo"]
BDS3_FLOAT = [*GEO_FLOAT, *(f"{number}=float" for number in range(1, len(GROUPS) + 1))]

# The satellites tracked beside the four, the network, and whose ambiguities are fixed.
CASES = {
    "best": (ALL, "igmas+mgex", GEO_FLOAT),
    "iGMAS only": (ALL, "igmas", GEO_FLOAT),
    "MGEX only": (ALL, "mgex", GEO_FLOAT),
    "iGMAS, with BDS-2": (BDS2, "igmas", GEO_FLOAT),
    "iGMAS, the four alone": ([], "igmas", GEO_FLOAT),
    "the four float": (ALL, "igmas+mgex", BDS3_FLOAT),
    "GEOs fixed too": (ALL, "igmas+mgex", ["fixed"]),
}
PRINTED_CM = {"best": "14.6, 7.9, 3.7", "iGMAS only": "24.3, 16.1, 8.4 (another month)"}
# What changes, the case before, the case after, and the paper's improvement in percent.
GAINS = [
    ("20 stations over iGMAS's 10", "iGMAS only", "best", "15 to 30"),
    ("20 stations over MGEX's 10", "MGEX only", "best", "25 to 40"),
    ("adding BDS-2 and GPS", "iGMAS, the four alone", "iGMAS only", "80 to 90"),
    ("adding GPS to BDS-2", "iGMAS, with BDS-2", "iGMAS only", "about 10"),
    ("fixing the four", "the four float", "best", "18.1, 21.3, 6.5"),
    ("fixing the GEOs too", "best", "GEOs fixed too", "worse: -12.6 cross, -10.4 radial"),
]


def errors_cm(case, simulate=False, real=(), **arc):
    """A row a satellite, by its group, and a column a component. The four come last."""
    base, stations, ambiguities = CASES[case]
    design = {"base": base, "group": GROUPS}
    if real:
        chosen = [*STAND_INS, *("G" if name == "gps" else "C01-C16" for name in base)]
        design, arc = real, arc | {"truth": "file", "satellites": ",".join(chosen)}
    found = designer.determine_orbits(
        design, stations=stations, ambiguities=ambiguities, simulate=simulate, **arc
    ).satellites
    found = found.iloc[found.index.isin(STAND_INS).argsort(kind="stable")]
    kind = "overlap" if simulate else "sigma"
    return 100 * found.set_index("group")[[f"{kind}_{name}_m" for name in COMPONENTS]]


def of_the_four(errors):
    """The mean over the experimental satellites, which come after the base."""
    return errors.tail(4).mean(skipna=False)


def show(title, values, digits, printed=""):
    print(f"  {title:28}" + "".join(f"{v:9.{digits}f}" for v in values) + f"   {printed}".rstrip())


def heading(title):
    print(f"\n{title:30}" + "".join(f"{name:>9}" for name in COMPONENTS) + "   the paper")


def main(simulate=False, real=(), **arc):
    """Print the three tables, and return each case's errors."""
    # A file's satellites are fixed by system, so the four cannot be left float on their own.
    cases = [case for case in CASES if not (real and CASES[case][2] is BDS3_FLOAT)]
    errors = {case: errors_cm(case, simulate, real, **arc) for case in cases}
    print(f"Simulated observations. Ours are {'overlaps' if simulate else 'formal errors'}.")
    heading("The four satellites, cm")
    for case in cases:
        show(case, of_the_four(errors[case]), 2, PRINTED_CM.get(case, ""))
    heading("Improvement, %")
    for title, before, after, printed in (gain for gain in GAINS if gain[1] in cases):
        ratios = of_the_four(errors[after]) / of_the_four(errors[before])
        show(title, 100 * (1 - ratios), 0, printed)
    heading("Best case, the others, cm")
    for group, values in errors["best"].iloc[:-4].groupby("group").mean().iterrows():
        show(group, values, 2, "no figure: too weak to fix" if "geo" in group else "")
    return errors


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--simulate", action="store_true")
    parser.add_argument("--real", nargs="+", default=[], metavar="FILE")
    parser.add_argument("--step", type=float)
    asked = parser.parse_args()
    main(asked.simulate or bool(asked.real), asked.real, step_s=asked.step)
