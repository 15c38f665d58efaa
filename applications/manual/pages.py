"""The parts of the manual that are generated. Each lies between <!-- NAME --> and <!-- end -->."""

import os
import re
from pathlib import Path
from typing import Iterable, Sequence

TOP = Path(__file__).resolve().parent.parent.parent
BUILD = Path(os.environ.get("WAVEFAN_BUILD", TOP / "build"))


def table(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(entries: Sequence[str]) -> str:
        return "| " + " | ".join(entry.replace("|", r"\|") for entry in entries) + " |\n"

    return line(heads) + "|" + "---|" * len(heads) + "\n" + "".join(map(line, rows))


def fill(page: str, name: str, text: str, may_write: bool = True) -> bool:
    """Puts the text into a part of a page. Returns whether it was there already."""
    file = TOP / "doc" / page
    old = file.read_text(encoding="utf-8")
    part = re.search(rf"<!-- {re.escape(name)} -->\n(.*?)<!-- end -->", old, re.DOTALL)
    if part is None:
        raise SystemExit(f"{file}: there is no part \"{name}\". Add its two marks.")
    new = f"{old[:part.start(1)]}\n{text}\n{old[part.end(1):]}"
    if may_write:
        file.write_text(new, encoding="utf-8")
    return new == old
