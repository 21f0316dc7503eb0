"""Read and check the zones, the corrections, the options and a design's GEOs."""
