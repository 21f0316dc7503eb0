"""What the readers of several orbit formats share."""
