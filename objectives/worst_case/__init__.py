"""The worst case over all places and times: proved where possible, and otherwise refined."""
