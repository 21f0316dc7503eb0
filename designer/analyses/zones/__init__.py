"""The effect of GEO orbit errors on zone corrections (Wang 2020)."""
