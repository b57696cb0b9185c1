"""Run the command line as ``python -m tdtsp``."""

import sys

from tdtsp.cli import main

if __name__ == "__main__":
    sys.exit(main())
