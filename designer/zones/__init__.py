"""GEO orbit errors in a wide-area service's zone corrections, after Wang et al. (2020)."""
