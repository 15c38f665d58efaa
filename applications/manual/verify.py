#!/usr/bin/python3
"""Reruns the verification, and rewrites its tables and pictures in doc/."""

import argparse

from gallery import PICTURES, write_gallery
from jobs import run_all
from tables import test_jobs, write_tables


def main() -> None:
    parser = argparse.ArgumentParser("./quickstart verify", description=__doc__)
    parser.add_argument("--only", nargs="+", metavar="PART", choices=["tables", *PICTURES],
                        help="tables, or some pictures: %(choices)s")
    parser.add_argument("--resume", action="store_true",
                        help="go on with the runs in output/verification")
    request = parser.parse_args()
    parts = request.only or ["tables", *PICTURES]

    tests = test_jobs() if "tables" in parts else []
    pictures = [picture for name, picture in PICTURES.items() if name in parts]
    if not run_all([picture.job for picture in pictures] + tests, request.resume):
        raise SystemExit("The verification has failed, and doc/ is as it was.")
    write_tables(tests)
    write_gallery(pictures)
    print("doc/verification.md is up to date")


if __name__ == "__main__":
    main()
