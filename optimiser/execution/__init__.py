"""Where a search runs, and how it reports progress and survives being stopped."""
