"""Slow, plain models of accuracy, ARAIM and outages. They share no code with the product."""

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np
import obvious
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

DEFAULTS = {
    "signal_in_space_m": 0.6,
    "ura_m": 1.0,
    "ure_m": 0.667,
    "bias_m": 0.75,
    "satellite_fault": 1e-5,
    "system_fault": 1e-4,
    "outage_probability": 0.0,
}
LEVELS = ("vpl_m", "hpl_m", "emt_m", "vertical_sigma_m")


def within_cone(places, site, half_angle_deg):
    """By the angle at each satellite between the Earth's centre and the site."""
    down = obvious.site_axes(*site)[0] - places
    cosines = (
        -(down * places).sum(1) / np.linalg.norm(down, axis=1) / np.linalg.norm(places, axis=1)
    )
    return np.degrees(np.arccos(np.clip(cosines, -1, 1))) <= half_angle_deg


@dataclass(frozen=True)
class Sky:
    """Lines of sight in east, north and up, their systems, and the settings without headings."""

    sights: np.ndarray
    systems: np.ndarray
    settings: dict

    def by_satellite(self, key):
        value = self.settings.get(key, DEFAULTS[key])
        table = value if isinstance(value, dict) else {"default": value}
        return np.array([table.get(s, table.get("default", DEFAULTS[key])) for s in self.systems])

    def only(self, kept):
        return replace(self, sights=self.sights[kept], systems=self.systems[kept])

    def user_variances(self):
        elevation, get = np.degrees(np.arcsin(self.sights[:, 2])), self.settings.get
        sine, single = self.sights[:, 2], get("frequencies") == "single"
        troposphere = get("troposphere_m", 0.12) * 1.001 / np.sqrt(0.002001 + sine**2)
        shell = obvious.RADIUS * np.cos(np.radians(elevation)) / (obvious.RADIUS + 350)
        ionosphere = get("ionosphere_m", 1.5 * single) / np.sqrt(1 - shell**2)
        airborne = np.hypot(
            0.13 + 0.53 * np.exp(-elevation / 10), 0.15 + 0.43 * np.exp(-elevation / 6.9)
        )
        receiver = get("receiver_m", "airborne")
        receiver = (
            airborne * (1 if single else 2.588) if receiver == "airborne" else receiver / sine
        )
        return troposphere**2 + ionosphere**2 + receiver**2

    def estimator(self, weights, per_system):
        """The rows east, north, up and clock of the weighted estimator, or None with no fix."""
        used = weights > 0
        clocks = self.systems if per_system else np.zeros(len(weights))
        design = np.column_stack(
            [-self.sights, *(clocks == c for c in dict.fromkeys(clocks[used]))]
        )
        normal = design.T @ (design * weights[:, None])
        if used.sum() < max(design.shape[1], 4) or np.linalg.cond(normal) > 1e11:
            return None
        return np.linalg.solve(normal, design.T * weights)[:4]

    def geometry(self):
        """The number in view, the DOPs and the errors in metres."""
        per_system, found = self.settings.get("clocks") == "per-system", {}
        variances = self.user_variances() + self.by_satellite("signal_in_space_m") ** 2
        equal = self.estimator(np.ones(len(variances)), per_system)
        e, n, u, t = [math.inf] * 4 if equal is None else (equal**2).sum(1)
        squares = {"pdop": e + n + u, "hdop": e + n, "vdop": u, "gdop": e + n + u + t}
        found |= {name: min(math.sqrt(square), 100) for name, square in squares.items()}
        weighted = self.estimator(1 / variances, per_system)
        e, n, u, _ = [math.inf] * 4 if weighted is None else weighted**2 @ variances
        metres = {"horizontal_m": 2 * math.sqrt(e + n), "vertical_m": 1.96 * math.sqrt(u)}
        return found | {k: min(v, 1000) for k, v in metres.items()} | {"visible": len(variances)}

    def protection(self, unmonitored_bound=None):
        """ARAIM, with the modes of up to three events taken in falling order of their priors.

        The unmonitored probability is summed exactly, unless a bound is given to use in its place.
        """
        integrity = self.user_variances() + self.by_satellite("ura_m") ** 2
        accuracy = self.user_variances() + self.by_satellite("ure_m") ** 2
        whole, bias = self.estimator(1 / integrity, True), self.by_satellite("bias_m")
        if whole is None:
            return dict.fromkeys(LEVELS, 1000.0)
        sigma = min(math.sqrt(whole[2] ** 2 @ accuracy), 1000)
        alone = np.eye(len(bias), dtype=bool)
        events = list(zip(self.by_satellite("satellite_fault"), alone, strict=True))
        priors = dict(zip(self.systems, self.by_satellite("system_fault"), strict=True))
        events += [(prior, self.systems == system) for system, prior in priors.items()]
        none, by_prior = math.prod(1 - p for p, _ in events), {}
        for size in (1, 2, 3):
            for mode in itertools.combinations(events, size):
                by_prior.setdefault(float(f"{math.prod(p for p, _ in mode):.9e}"), []).append(mode)
        unmonitored, unsolvable, modes = 1 - none, 0.0, []
        for prior in sorted(by_prior, reverse=True):
            if unmonitored <= 8e-8 or unsolvable > 8e-8:
                break
            for mode in by_prior[prior]:
                chance = none * math.prod(p / (1 - p) for p, _ in mode)
                subset = self.estimator(~np.any([out for _, out in mode], axis=0) / integrity, True)
                if subset is None:
                    unsolvable += chance
                else:
                    unmonitored -= chance
                    modes.append((prior, subset))
        if unmonitored > 8e-8:
            return dict.fromkeys(LEVELS[:3], 1000.0) | {"vertical_sigma_m": sigma}
        unmonitored = unmonitored_bound or unmonitored
        count, levels, thresholds = max(len(modes), 1), [], []
        weights = np.array([2, *(prior for prior, _ in modes)])
        for axis, budget in enumerate((1e-9, 1e-9, 9.8e-8)):
            rows = np.array([whole[axis], *(subset[axis] for _, subset in modes)])
            multiplier = -ndtri(3.9e-6 / (2 * count) if axis == 2 else 9e-8 / (4 * count))
            thresholds = multiplier * np.sqrt((rows - rows[0]) ** 2 @ accuracy)
            terms = thresholds + np.abs(rows) @ bias, np.sqrt(rows**2 @ integrity)

            def excess(level, terms=terms, budget=budget):
                return weights @ ndtr((terms[0] - level) / terms[1]) - budget * (
                    1 - unmonitored / 1e-7
                )

            levels.append(brentq(excess, 0, 1e12, xtol=1e-9))
        emt = max(thresholds[1:][weights[1:] >= 1e-5], default=0.0)
        found = np.minimum([levels[2], math.hypot(*levels[:2]), emt, sigma], 1000)
        return dict(zip(LEVELS, found, strict=True))

    def meets(self, limits):
        """Whether it keeps some limits, which are given by their metrics."""
        values = self.geometry() | (self.protection() if set(limits) & set(LEVELS) else {})
        return all(values[k] >= v if k == "visible" else values[k] <= v for k, v in limits.items())

    def availability(self, limits, most_out=99):
        """The sum over every state with up to `most_out` satellites out."""
        chances, total = self.by_satellite("outage_probability"), 0.0
        for size in range(min(most_out, np.count_nonzero(chances)) + 1):
            for out in itertools.combinations(np.flatnonzero(chances), size):
                is_out = np.isin(np.arange(len(chances)), out)
                total += np.where(is_out, chances, 1 - chances).prod() * self.only(~is_out).meets(
                    limits
                )
        return total


def sky_of(groups, site, time_s, settings):
    """What a site sees of some [[group]] tables."""
    sights, systems = [], []
    for group in groups:
        places = obvious.positions(group, time_s)
        own, seen = obvious.in_view(places, site, settings.get("mask_deg", 5))
        seen &= within_cone(places, site, group.get("max_off_nadir_deg", 180))
        sights.append(own[seen])
        systems += [group.get("system", "")] * seen.sum()
    return Sky(np.concatenate(sights), np.array(systems, object), settings)
