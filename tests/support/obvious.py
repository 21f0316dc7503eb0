"""A slow, plain float64 model of the geometry. It shares no code with the product."""

import math

import numpy as np
from scipy.optimize import brentq

GM, RADIUS, SPIN, FLAT = 398600.4418, 6378.137, 7.2921151467e-5, 1 / 298.257223563
DAY = 2 * math.pi / SPIN
DOPS = ("gdop", "pdop", "hdop", "vdop", "tdop", "ndop", "edop")
METRICS = ("visible", *DOPS, "height_clock_correlation", "north_east_ratio")
TRACKS = {  # inclination, longitude, eccentricity, revolutions a day
    "igso": (55, 118, 0.0, 1),
    "qzo": (41, 139, 0.075, 1),
    "heo": (63.4, 118, 0.740969, 2),
}
SHELLS = {"meo": (55, 21528), "leo": (90, 1000)}


def about_z(angle):
    c, s = math.cos(angle), math.sin(angle)
    return np.array([[c, -s, 0], [s, c, 0], [0, 0, 1]])


def about_x(angle):
    c, s = math.cos(angle), math.sin(angle)
    return np.array([[1, 0, 0], [0, c, -s], [0, s, c]])


def kepler(a, e, inclination, node, perigee, mean_anomaly, t):
    """The Earth-fixed position at time t, from angles in degrees."""
    mean = (math.radians(mean_anomaly) + math.sqrt(GM / a**3) * t) % math.tau
    anomaly = brentq(lambda x: x - e * math.sin(x) - mean, -1, 8, xtol=1e-14) if e else mean
    flat = [a * (math.cos(anomaly) - e), a * math.sqrt(1 - e * e) * math.sin(anomaly), 0]
    turn = about_z(math.radians(node) - SPIN * t) @ about_x(math.radians(inclination))
    return turn @ about_z(math.radians(perigee)) @ flat


def _shell(g, t):
    inclination, altitude = SHELLS[g["type"]]
    count, planes = g["count"], g["planes"]
    spread = 180 if g.get("pattern") == "star" else 360
    return [
        kepler(
            RADIUS + g.get("altitude_km", altitude),
            0,
            g.get("inclination_deg", inclination),
            g.get("raan_deg", 0) + p * spread / planes,
            0,
            g.get("phase_deg", 0)
            + 360 * s * planes / count
            + 360 * g.get("phasing", 0) * p / count,
            t,
        )
        for p in range(planes)
        for s in range(count // planes)
    ]


def _track(g, t):
    inclination, longitude, e, revs = TRACKS[g["type"]]
    a = (GM / (g.get("revs_per_day", revs) * SPIN) ** 2) ** (1 / 3)
    perigee = g.get("perigee_argument_deg", 270)
    node = g.get("longitude_deg", longitude) - perigee - 180
    reference = a, g.get("eccentricity", e), g.get("inclination_deg", inclination), node, perigee
    spacing = g.get("spacing_deg", 360 / g["count"])
    leads = [(g.get("phase_deg", 0) + k * spacing) / 360 * DAY for k in range(g["count"])]
    return [kepler(*reference, 180, t + lead) for lead in leads]


def positions(group, t):
    """Where the satellites of a [[group]] table are."""
    if group["type"] == "geo":
        radius = (GM / SPIN**2) ** (1 / 3)
        return np.array([about_z(math.radians(x)) @ [radius, 0, 0] for x in group["slots_deg"]])
    return np.array((_shell if group["type"] in SHELLS else _track)(group, t))


def site_axes(latitude, longitude):
    """A site's position, and the rows east, north and up."""
    lat, lon = math.radians(latitude), math.radians(longitude)
    up = np.array([math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)])
    east = np.array([-math.sin(lon), math.cos(lon), 0])
    e2 = FLAT * (2 - FLAT)
    normal = RADIUS / math.sqrt(1 - e2 * math.sin(lat) ** 2)
    return normal * up * [1, 1, 1 - e2], np.array([east, np.cross(up, east), up])


def in_view(places, site, mask):
    """Unit lines of sight, and which clear the mask: a number, or azimuth-elevation pairs."""
    origin, axes = site_axes(*site)
    sights = (places - origin) @ axes.T
    sights /= np.linalg.norm(sights, axis=1, keepdims=True)
    if not np.isscalar(mask):
        azimuths = np.degrees(np.arctan2(sights[:, 0], sights[:, 1]))
        mask = np.interp(azimuths, *np.transpose(mask), period=360)
    return sights, np.degrees(np.arcsin(np.clip(sights[:, 2], -1, 1))) >= mask


def metrics(places, site, mask=5, clocks=None, weights=None):
    """The ten metrics of one sky. `clocks` numbers each satellite's clock."""
    sights, seen = in_view(places, site, mask)
    clocks = (np.zeros(len(places)) if clocks is None else np.array(clocks))[seen]
    weights = (np.ones(len(places)) if weights is None else weights)[seen]
    design = np.column_stack([-sights[seen], *(clocks == k for k in np.unique(clocks))])
    normal = design.T @ (design * weights[:, None])
    if weights.sum() < max(design.shape[1], 4) - 1e-9 or np.linalg.cond(normal) > 1e12:
        values = [*[100.0] * len(DOPS), math.nan, math.nan]
    else:
        q = np.linalg.inv(normal)
        e, n, u, t = np.diag(q)[:4]
        dops = np.minimum(np.sqrt([e + n + u + t, e + n + u, e + n, u, t, n, e]), 100)
        values = [*dops, q[2, 3] / math.sqrt(u * t), math.sqrt(n / e)]
    return dict(zip(METRICS, [weights.sum(), *values], strict=True))


def series(groups, site, times, mask=5, per_system=False, without=None):
    """Each metric at each time. `without` is the place of a satellite to leave out."""
    systems = list(dict.fromkeys(group.get("system") for group in groups))
    rows = []
    for t in times:
        parts = [positions(group, t) for group in groups]
        clocks = [
            systems.index(g.get("system")) for g, p in zip(groups, parts, strict=True) for _ in p
        ]
        kept = np.arange(len(clocks)) != without
        clocks = np.array(clocks)[kept] if per_system else None
        rows.append(metrics(np.concatenate(parts)[kept], site, mask, clocks))
    return {name: np.array([row[name] for row in rows]) for name in METRICS}


def longest_run(flags):
    longest = present = 0
    for flag in flags:
        present = present + 1 if flag else 0
        longest = max(longest, present)
    return longest


def random_group(random):
    """A valid [[group]] table of any type."""
    kind = random.choice(["meo", "leo", "geo", "igso", "qzo", "heo"])
    angle = lambda: random.uniform(-180, 360)  # noqa: E731
    if kind == "geo":
        return {"type": kind, "slots_deg": [angle() for _ in range(random.randint(1, 4))]}
    group = {"type": kind, "inclination_deg": random.uniform(0, 120), "phase_deg": angle()}
    if kind in SHELLS:
        planes = random.randint(1, 6)
        return group | {
            "count": planes * random.randint(1, 5),
            "planes": planes,
            "phasing": random.randint(0, 8),
            "pattern": random.choice(["delta", "star"]),
            "altitude_km": random.uniform(*((8000, 30000) if kind == "meo" else (600, 2000))),
            "raan_deg": angle(),
        }
    group |= {"count": random.randint(1, 5), "longitude_deg": angle(), "spacing_deg": angle()}
    if kind != "igso":
        group |= {"eccentricity": random.uniform(0, 0.65), "perigee_argument_deg": angle()}
    return group | ({"revs_per_day": random.randint(1, 3)} if kind == "heo" else {})


def random_site(random):
    return round(random.uniform(-90, 90), 3), round(random.uniform(-180, 180), 3)


def region_of(site):
    return f"{site[0]},{site[1]}"
