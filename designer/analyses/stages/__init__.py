"""The order in which a design's satellites are launched."""
