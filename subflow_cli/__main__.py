"""`python -m subflow_cli`."""

import sys

from subflow_cli.main import main

if __name__ == "__main__":
    sys.exit(main())
