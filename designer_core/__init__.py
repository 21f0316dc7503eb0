"""What every layer needs. It knows nothing of plugins or files."""
