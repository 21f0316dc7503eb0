"""Read and write orbit files: SP3, RINEX, almanacs, TLE, OMM, CZML and element tables."""
