"""What the writers of several orbit formats share."""
