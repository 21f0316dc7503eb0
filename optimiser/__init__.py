"""The multi-objective search for constellation designs.

`search` runs the stages in `algorithm`, which evaluate designs with `evaluation` and draw them from
`space`. Imports go in that order only. `execution` provides workers, checkpoints and progress
reports, and imports none of the other folders.
"""
