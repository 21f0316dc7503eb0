"""GEO orbit errors in zone corrections, on plain arrays.

Equations are those of Wang et al. (2020), "Influence of the GEO satellite orbit error fluctuation
correction on the BDS WADS zone correction".
"""
