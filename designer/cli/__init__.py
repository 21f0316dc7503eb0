"""The command line, which is the only code that prints."""

from designer.cli.application import app, main

__all__ = ["app", "main"]
