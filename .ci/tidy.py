"""Runs clang-tidy on each source of a build, unless the same content has passed before.

It spends ten seconds on the standard headers of any source, so those of a folder go in together.
"""

import hashlib
import json
import os
import shlex
import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

TOP = Path(__file__).resolve().parent.parent
SETTINGS = TOP / ".clang-tidy"
PASSED = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "wavefan" / "tidy"


@dataclass(frozen=True)
class Source:
    file: Path
    flags: tuple[str, ...]
    mark: Path  # exists once this content has passed


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def source_of(entry: dict[str, str], linter: str) -> Source:
    """Its mark stands for the linter, its settings, the flags, and each file that it includes."""
    build, file = Path(entry["directory"]), Path(entry["file"])
    words = shlex.split(entry["command"])
    flags = tuple(words[1:words.index("-o")])
    listing = output_of("ninja", "-C", build, "-t", "deps", words[words.index("-o") + 1])
    included = [build / line.strip() for line in listing.splitlines() if line.startswith(" ")]

    digest = hashlib.sha256((linter + " ".join(flags).replace(str(TOP), "")).encode())
    for part in [SETTINGS, file, *included]:
        digest.update(part.read_bytes())
    return Source(file, flags, PASSED / digest.hexdigest())


def complaints_about(group: list[Source]) -> str:
    with tempfile.NamedTemporaryFile("w", suffix=".cc") as joined:
        joined.writelines(f'#include "{source.file}" // NOLINT(bugprone-suspicious-include)\n'
                          for source in group)
        joined.flush()
        result = subprocess.run(["clang-tidy", "--quiet", f"--config-file={SETTINGS}", joined.name,
                                 "--", *group[0].flags], capture_output=True, text=True)
    if result.returncode == 0:
        for source in group:
            source.mark.touch()
        return ""
    if len(group) > 1 and "[clang-diagnostic-error]" in result.stdout:
        print(f"Names clash in {group[0].file.parent}, so it goes in halves", flush=True)
        return complaints_about(group[::2]) + complaints_about(group[1::2])
    return result.stdout + result.stderr


def main(build: Path) -> int:
    # A source that is compiled twice is checked once.
    commands = json.loads((build / "compile_commands.json").read_text())
    entries = {entry["file"]: entry for entry in reversed(commands)}.values()
    linter = output_of("clang-tidy", "--version")
    sources = [source_of(entry, linter) for entry in entries]

    groups = defaultdict(list)
    for source in sources:
        if not source.mark.exists():
            groups[source.file.parent, source.flags].append(source)

    PASSED.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        print(*pool.map(complaints_about, groups.values()), sep="", end="")
    n_clean = sum(source.mark.exists() for source in sources)
    print(f"clang-tidy: {n_clean} of {len(sources)} sources are clean")
    return 0 if n_clean == len(sources) else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve()))
