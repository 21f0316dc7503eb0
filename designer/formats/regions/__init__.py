"""Read regions and elevation masks: countries, GeoJSON, KML, shapefiles and lists of sites."""
