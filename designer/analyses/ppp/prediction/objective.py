"""The objective `convergence_s`. It loads the recursion only when it is used."""

import numpy as np

from designer.analyses.ppp.prediction.settings import ConvergenceSettings, end_of
from designer_core.astro.propagator import Propagator
from designer_core.astro.sites import Sites
from designer_core.astro.span import Span
from designer_core.numerics.arrays import Floats
from objectives.receiver import Receiver
from objectives.transmitter import Transmitter
from plugins.hooks import hookimpl
from plugins.objective import Groups, Objective


class Convergence(ConvergenceSettings, Objective):
    """The time that precise point positioning takes to reach a formal error of 0.1 m."""

    name, label, better, unit, decimals = "convergence_s", "PPP convergence", "lower", "s", 0
    per_site = True
    on_request = True
    relative_cost = 100.0

    def own_times_s(self, span: Span, design: Groups) -> Floats:
        """When the solutions start."""
        starts_s = Span(span.hours, self.start_every_s, span.start_s).times_s()
        return self.with_room(starts_s, end_of((*design.base_orbits, *design.orbits)))

    def measure(
        self,
        design: Groups,
        sites: Sites,
        receiver: Receiver,
        transmitters: list[Transmitter],
        propagator: Propagator,
        times_s: Floats,
    ) -> Floats:
        """The time that a solution takes, as [start, site]."""
        from designer.analyses.ppp.prediction.recursion import Recursion
        from objectives.kernels.site_blocks import cached_site_blocks

        end_s = end_of((*design.base_orbits, *design.orbits))
        # A search draws its own starts, which are moved back if an orbit file ends too soon.
        starts_s = np.minimum(times_s, max(end_s - self.limit_s + self.step_s, 0))
        site_blocks = cached_site_blocks(sites, receiver)
        return Recursion(self, propagator, transmitters, site_blocks, end_s).times_s(starts_s)


@hookimpl
def designer_objectives() -> list[type[Objective]]:
    """Register the objective."""
    return [Convergence]
