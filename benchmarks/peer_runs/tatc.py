"""TAT-C's compute_dop. It takes no positions: it runs SGP4 again for each site."""

from datetime import UTC, datetime, timedelta

import numpy as np
from skyfield.framelib import itrs
from tatc.analysis import DopMethod, compute_dop
from tatc.constants import EARTH_MEAN_RADIUS, timescale
from tatc.schemas import CircularOrbit, Point, Satellite

from peer_runs.exchange import Answer, Floats, Job, serve, timed

_START = datetime(2025, 1, 1, tzinfo=UTC)


def _satellite(radius_km: float, tilt_deg: float, node_deg: float, along_deg: float) -> Satellite:
    sidereal_deg = 15 * timescale.from_datetime(_START).gmst
    orbit = CircularOrbit(
        mean_altitude=1000 * radius_km - EARTH_MEAN_RADIUS,
        inclination=tilt_deg,
        right_ascension_ascending_node=(node_deg + sidereal_deg) % 360,
        true_anomaly=along_deg % 360,
        epoch=_START,
    )
    return Satellite(name="Walker", orbit=orbit)


def answer(job: Job) -> Answer:
    """Its PDOP, with the positions that it rests on."""
    satellites = [_satellite(*orbit) for orbit in job.orbits]
    times = [_START + timedelta(seconds=time_s) for time_s in job.times_s]
    places = enumerate(zip(job.latitude_deg, job.longitude_deg, strict=True))
    sites = [Point(id=k, latitude=north, longitude=east) for k, (north, east) in places]

    def pdop() -> list[Floats]:
        found = (compute_dop(times, at, satellites, job.mask_deg, DopMethod.PDOP) for at in sites)
        return [table["dop"].to_numpy() for table in found]

    tracks = (each.orbit.to_gp_orbit().get_orbit_track(times) for each in satellites)
    positions_km = np.array([track.frame_xyz(itrs).km for track in tracks]).T
    return Answer(timed({"compute_dop": pdop}), positions_km)


if __name__ == "__main__":
    serve(answer)
