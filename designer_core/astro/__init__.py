"""Constants, time scales, frames, look angles and orbit propagation."""
