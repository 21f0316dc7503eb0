import java.util.ArrayList;
import java.util.List;

import org.hipparchus.geometry.euclidean.threed.Vector3D;
import org.orekit.frames.Frame;
import org.orekit.frames.StaticTransform;
import org.orekit.gnss.DOPComputer;
import org.orekit.orbits.Orbit;
import org.orekit.propagation.Propagator;
import org.orekit.propagation.analytical.KeplerianPropagator;
import org.orekit.time.AbsoluteDate;

/** Orekit's DOPComputer with nothing else to pay for: no Python, propagation or interpolation. */
public final class TabulatedDop {
    private final List<Propagator> satellites = new ArrayList<>();
    private final AbsoluteDate[] dates;
    private int epoch;
    private StaticTransform toSite;

    /** The positions are in the frame {@code earth}, as [satellite][epoch]. */
    public TabulatedDop(Orbit[] orbits, AbsoluteDate[] dates, Frame earth, Vector3D[][] positions) {
        this.dates = dates;
        for (int k = 0; k < orbits.length; k++) {
            final Vector3D[] table = positions[k];
            satellites.add(new KeplerianPropagator(orbits[k]) {
                @Override
                public Vector3D getPosition(AbsoluteDate date, Frame site) {
                    // A site is fixed to the Earth, so one transform serves all its epochs.
                    if (toSite == null) {
                        toSite = earth.getStaticTransformTo(site, date);
                    }
                    return toSite.transformPosition(table[epoch]);
                }
            });
        }
    }

    /** PDOP as [site][epoch]. */
    public double[][] pdop(DOPComputer[] sites) {
        final double[][] pdop = new double[sites.length][dates.length];
        for (int site = 0; site < sites.length; site++) {
            toSite = null;
            for (epoch = 0; epoch < dates.length; epoch++) {
                pdop[site][epoch] = sites[site].compute(dates[epoch], satellites).getPdop();
            }
        }
        return pdop;
    }
}
