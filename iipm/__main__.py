"""`python -m iipm` is the command `iipm`."""

import sys

from .cli import main

if __name__ == "__main__":
    sys.exit(main())
