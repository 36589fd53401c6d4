"""``python -m fourfold``."""

import os
import sys

from fourfold.cli import main

if __name__ == "__main__":
    # Python puts the working folder on the path here; nothing is to be loaded from it unasked,
    # unless fourfold itself is installed there.
    if sys.path[0] == os.getcwd() != os.path.dirname(os.path.dirname(__file__)):
        del sys.path[0]
    sys.exit(main())
