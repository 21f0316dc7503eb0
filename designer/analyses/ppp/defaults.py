"""The stochastic model that the prediction and the solution share."""

CODE_M, PHASE_M = 0.3, 0.003
"""The noise of one signal at the zenith. Elsewhere it is divided by the sine of the elevation."""
ZENITH_PRIOR_M, ZENITH_WALK_M_SQRT_S = 0.3, 1e-4
CONVERGED_M = 0.1
"""A solution has converged once its formal horizontal error is within this."""
