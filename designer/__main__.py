"""`python -m designer`."""

from designer.cli.application import main

main()
