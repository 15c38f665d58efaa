"""Runs clang-tidy on each source of a build, unless the same content has passed before."""

import hashlib
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

TOP = Path(__file__).resolve().parent.parent
PASSED = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "wavefan" / "tidy"


def output_of(*command: str) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def fingerprint(build: Path, entry: dict[str, str]) -> str:
    """Of the linter, its settings, the compile command, and each file that the source includes."""
    words = entry["command"].split()
    listing = output_of("ninja", "-C", str(build), "-t", "deps", words[words.index("-o") + 1])
    included = [build / line.strip() for line in listing.splitlines() if line.startswith(" ")]

    digest = hashlib.sha256(output_of("clang-tidy", "--version").encode())
    digest.update(entry["command"].replace(str(TOP), "").encode())
    for file in [TOP / ".clang-tidy", Path(entry["file"]), *included]:
        digest.update(file.read_bytes())
    return digest.hexdigest()


def passes(build: Path, entry: dict[str, str]) -> bool:
    mark = PASSED / fingerprint(build, entry)
    if mark.exists():
        return True
    result = subprocess.run(
        ["clang-tidy", "--quiet", "-p", str(build / "tidy"), entry["file"]],
        capture_output=True, text=True)
    if result.returncode == 0:
        mark.touch()
    else:
        print(result.stdout or result.stderr, flush=True)
    return result.returncode == 0


def main(build: Path) -> int:
    # A source that is compiled twice is checked once.
    commands = json.loads((build / "compile_commands.json").read_text())
    entries = list({entry["file"]: entry for entry in reversed(commands)}.values())
    (build / "tidy").mkdir(exist_ok=True)
    (build / "tidy" / "compile_commands.json").write_text(json.dumps(entries))

    PASSED.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        verdicts = list(pool.map(lambda entry: passes(build, entry), entries))
    print(f"clang-tidy: {sum(verdicts)} of {len(verdicts)} sources are clean")
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve()))
