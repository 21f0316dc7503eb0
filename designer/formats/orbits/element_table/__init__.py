"""CSV tables of Keplerian elements, with one row for each satellite."""
