"""What the terminal, the plots and the report share: maps' geometry, and a run's conditions."""
