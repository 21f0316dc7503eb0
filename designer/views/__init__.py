"""Ways to show a result: words, notebook tables, plots and the report."""
