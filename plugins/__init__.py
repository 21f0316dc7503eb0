"""The plugin system: the hooks, the classes that plugins extend, and the registry."""
