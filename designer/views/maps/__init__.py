"""The map geometry that the plots and the report share."""
