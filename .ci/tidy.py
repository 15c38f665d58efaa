"""Runs clang-tidy on each source of a build, unless the same content has passed before.

It spends ten seconds on the standard headers of any source, so those of a floor go in together.
"""

import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

TOP = Path(__file__).resolve().parent.parent
LIBRARY = TOP / "lib/wavefan"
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
    # Clang cannot read GCC's precompiled headers.
    options = re.sub(r"-Winvalid-pch -include \S+", "", shlex.join(words[1:words.index("-o")]))
    flags = tuple(shlex.split(options))
    listing = output_of("ninja", "-C", build, "-t", "deps", words[words.index("-o") + 1])
    included = [build / line.strip() for line in listing.splitlines()
                if line.startswith(" ") and "cmake_pch" not in line]

    digest = hashlib.sha256((linter + " ".join(flags).replace(str(TOP), "")).encode())
    for part in [SETTINGS, file, *included]:
        digest.update(part.read_bytes())
    return Source(file, flags, PASSED / digest.hexdigest())


def company_of(file: Path) -> Path:
    if file.is_relative_to(LIBRARY):
        return LIBRARY / file.relative_to(LIBRARY).parts[0]
    would_clash = file.parent.name in ("examples", "Unity")
    return file if would_clash else file.parent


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
    entries = {entry["file"]: entry for entry in reversed(commands)
               if "cmake_pch" not in entry["file"]}.values()
    linter = output_of("clang-tidy", "--version")
    sources = [source_of(entry, linter) for entry in entries]

    groups = defaultdict(list)
    for source in sources:
        if not source.mark.exists():
            groups[company_of(source.file), source.flags].append(source)

    PASSED.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        # The largest go first, so that no core is left alone with one at the end.
        for text in pool.map(complaints_about, sorted(groups.values(), key=len, reverse=True)):
            print(text, end="", flush=True)
    n_clean = sum(source.mark.exists() for source in sources)
    print(f"clang-tidy: {n_clean} of {len(sources)} sources are clean")
    return 0 if n_clean == len(sources) else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve()))
