"""`designer schema`."""

import json
import sys

import designer
from designer.cli import flags


def schema(plugin: flags.Plugin = None) -> None:
    """Print a JSON Schema for studies, for an editor to complete and check them.

    Example: designer schema > study.schema.json
    """
    sys.stdout.write(json.dumps(designer.schema(), indent=2, default=str) + "\n")
