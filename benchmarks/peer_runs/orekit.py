"""Orekit's DOPComputer, on orbits that Orekit propagates itself. It needs no data files."""

import math
import tempfile
from pathlib import Path
from typing import Any

import jpype
import numpy as np
import orekit_jpype

from peer_runs.exchange import Answer, Job, MissingPeerError, Ways, serve, timed

_ONE_CORE = "-XX:ActiveProcessorCount=1,-XX:+UseSerialGC,-Xms512m"
_WARM_UP_S = 4.0
_SOURCE = Path(__file__).with_name("TabulatedDop.java")
_JARS = Path(orekit_jpype.__file__).with_name("jars")


class Scene:
    """The job as Orekit's objects. Inertial and Earth-fixed axes coincide at t = 0."""

    def __init__(self, job: Job) -> None:
        from org.orekit.bodies import GeodeticPoint
        from org.orekit.frames import FramesFactory
        from org.orekit.orbits import CircularOrbit, PositionAngleType
        from org.orekit.time import AbsoluteDate
        from org.orekit.utils import Constants

        self.job, self.inertial = job, FramesFactory.getGCRF()
        start, gm = AbsoluteDate.ARBITRARY_EPOCH, Constants.WGS84_EARTH_MU
        self.dates = [start.shiftedBy(float(time_s)) for time_s in job.times_s]
        self.earths = [self._earth_at(time_s) for time_s in job.times_s]
        rest = PositionAngleType.MEAN, self.inertial, start, gm
        self.orbits = [
            CircularOrbit(1000 * radius_km, 0.0, 0.0, *np.radians(angles_deg), *rest)
            for radius_km, *angles_deg in job.orbits
        ]
        places = np.radians([job.latitude_deg, job.longitude_deg]).T
        self.sites = [GeodeticPoint(latitude, longitude, 0.0) for latitude, longitude in places]

    def _earth_at(self, time_s: float) -> Any:
        from org.hipparchus.geometry.euclidean.threed import Rotation, RotationConvention, Vector3D
        from org.orekit.frames import Frame, Transform
        from org.orekit.utils import Constants

        angle = Constants.WGS84_EARTH_ANGULAR_VELOCITY * time_s
        turn = Rotation(Vector3D.PLUS_K, angle, RotationConvention.FRAME_TRANSFORM)
        return Frame(self.inertial, Transform(self.dates[0], turn), "Earth")

    def computers(self, earth: Any) -> list[Any]:
        """One for each site, on an ellipsoid that is fixed in the frame `earth`."""
        from org.orekit.gnss import DOPComputer
        from org.orekit.models.earth import ReferenceEllipsoid

        shape, mask = ReferenceEllipsoid.getWgs84(earth), math.radians(self.job.mask_deg)
        return [DOPComputer.create(shape, site).withMinElevation(mask) for site in self.sites]

    def positions(self) -> list[list[Any]]:
        """Earth-fixed, as [satellite][epoch]."""
        epochs = list(zip(self.dates, self.earths, strict=True))
        return [[orbit.getPosition(*epoch) for epoch in epochs] for orbit in self.orbits]


def _from_python(scene: Scene) -> Ways:
    """With Orekit's own propagators. A table of Earth-fixed places needs no turning frame."""
    from java.util import ArrayList
    from org.hipparchus.geometry.euclidean.threed import Vector3D
    from org.orekit.propagation import SpacecraftState
    from org.orekit.propagation.analytical import Ephemeris, KeplerianPropagator
    from org.orekit.utils import AbsolutePVCoordinates

    def state(date: Any, position: Any) -> Any:
        return SpacecraftState(AbsolutePVCoordinates(scene.inertial, date, position, Vector3D.ZERO))

    kepler = ArrayList([KeplerianPropagator(orbit) for orbit in scene.orbits])
    states = (ArrayList(list(map(state, scene.dates, row))) for row in scene.positions())
    tables = ArrayList([Ephemeris(each, 2) for each in states])
    turning = list(zip(*map(scene.computers, scene.earths), strict=True))
    still = [[site] * len(scene.dates) for site in scene.computers(scene.inertial)]

    def pdop(sites: list[Any], satellites: Any) -> list[list[float]]:
        pairs = (zip(site, scene.dates, strict=True) for site in sites)
        return [[at.compute(date, satellites).getPdop() for at, date in site] for site in pairs]

    return {
        "KeplerianPropagator, called from Python": lambda: pdop(turning, kepler),
        "Ephemeris, called from Python": lambda: pdop(still, tables),
    }


def _from_java(scene: Scene) -> Ways:
    """With TabulatedDop.java, or nothing where Java has no compiler."""
    from java.io import File
    from java.net import URLClassLoader
    from javax.tools import ToolProvider

    compiler = ToolProvider.getSystemJavaCompiler()
    if compiler is None:
        return {}
    # The driver deletes the folder that a peer runs in.
    built, jars = tempfile.mkdtemp(dir="."), File.pathSeparator.join(map(str, _JARS.glob("*.jar")))
    if compiler.run(None, None, None, "-cp", jars, "-d", built, str(_SOURCE)):
        raise RuntimeError(f"{_SOURCE.name} does not compile")
    loader = URLClassLoader(
        [File(built).toURI().toURL()], scene.inertial.getClass().getClassLoader()
    )
    tabulated = jpype.JClass(_SOURCE.stem, loader=loader)
    loop = tabulated(scene.orbits, scene.dates, scene.inertial, scene.positions())
    sites = jpype.JClass("org.orekit.gnss.DOPComputer")[:](scene.computers(scene.inertial))
    return {"positions from a table, in a Java loop": lambda: loop.pdop(sites)}


def answer(job: Job) -> Answer:
    """The Java loop goes first, so that the JVM compiles DOPComputer for its propagator alone."""
    try:
        orekit_jpype.initVM(_ONE_CORE)
    except (jpype.JVMNotFoundException, jpype.JVMNotSupportedException, OSError, RuntimeError):
        raise MissingPeerError(
            "it needs Java 11 or later. Install a JDK, or set JAVA_HOME."
        ) from None
    scene = Scene(job)
    fastest = timed(_from_java(scene), _WARM_UP_S)
    remark = "" if fastest else "Its fastest way was not tried, for want of a Java compiler."
    return Answer(fastest | timed(_from_python(scene), _WARM_UP_S), remark=remark)


if __name__ == "__main__":
    serve(answer)
