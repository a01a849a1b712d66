"""`python -m mastline` is the `mastline` command."""

import sys

from .engine.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
