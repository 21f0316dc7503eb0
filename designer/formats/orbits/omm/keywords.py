"""The OMM keywords that both the reader and the writer use."""

VERSION_KEYWORD = "CCSDS_OMM_VERS"
# These follow the epoch and the mean motion, in the order of `ElementSet`.
ELEMENTS = ("ECCENTRICITY", "INCLINATION", "RA_OF_ASC_NODE", "ARG_OF_PERICENTER", "MEAN_ANOMALY")
SGP4_METADATA = {
    "CENTER_NAME": "EARTH",
    "REF_FRAME": "TEME",
    "TIME_SYSTEM": "UTC",
    "MEAN_ELEMENT_THEORY": "SGP4",
}
