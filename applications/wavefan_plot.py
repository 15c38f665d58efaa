#!/usr/bin/python3
"""Draws a result of wavefan, with the package that was built or installed beside this file."""

import sys
from pathlib import Path

if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "lib/python3/dist-packages"))
    from wavefan.plot import main
    sys.exit(main())
