"""Read and write orbit files, with one module or package for each format.

`detection.read_orbits` recognises a format and calls its reader. `reading` and `writing` hold what
several formats share, and `readback` checks an export by reading it again.
"""
