"""gnss-lib-py's DOP, from positions computed beforehand."""

import numpy as np
from gnss_lib_py.navdata.navdata import NavData
from gnss_lib_py.utils.coordinates import ecef_to_el_az
from gnss_lib_py.utils.dop import calculate_dop, get_dop

from peer_runs.exchange import Answer, Floats, Job, serve, timed


def answer(job: Job) -> Answer:
    """Both ways take a site's angles for the whole day in one call."""
    positions_m = 1000 * np.hstack(list(job.positions_km))
    places_m = 1000 * job.places_km[:, :, None]

    def angles_deg(place_m: Floats) -> Floats:
        return np.reshape(ecef_to_el_az(place_m, positions_m), (2, len(job.times_s), -1))

    def by_table(place_m: Floats) -> Floats:
        (elevation, azimuth), table = angles_deg(place_m), NavData()
        seen = elevation >= job.mask_deg
        table["gps_millis"] = 1000 * job.times_s[seen.nonzero()[0]]
        table["el_sv_deg"], table["az_sv_deg"] = elevation[seen], azimuth[seen]
        return np.asarray(get_dop(table, PDOP=True, HDOP=False, VDOP=False)["PDOP"])

    def by_epoch(place_m: Floats) -> list[float]:
        elevation, azimuth = angles_deg(place_m)
        skies = zip(elevation, azimuth, elevation >= job.mask_deg, strict=True)
        return [
            calculate_dop({"el_sv_deg": up[seen], "az_sv_deg": around[seen]})["PDOP"]
            for up, around, seen in skies
        ]

    ways = {
        "calculate_dop on plain arrays": lambda: list(map(by_epoch, places_m)),
        "get_dop on a NavData": lambda: list(map(by_table, places_m)),
    }
    return Answer(timed(ways))


if __name__ == "__main__":
    serve(answer)
