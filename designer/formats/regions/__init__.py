"""Read regions and elevation masks: countries, GeoJSON and lists of sites."""
