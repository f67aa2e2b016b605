"""`python -m sweep` is the `sweep` command."""

import sys

from sweep.cli import main

if __name__ == "__main__":
    sys.exit(main())
