"""The VTK files that a run writes: XML with arrays in zlib and base 64."""

import base64
import binascii
import html
import re
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .arrays import Array
from .errors import InputError


def damaged(file: Path) -> InputError:
    return InputError(f"{file}: this is missing or damaged. Run the case again.")


def attributes_of(tag: str) -> dict[str, str]:
    return {key: html.unescape(value) for key, value in re.findall(r'(\w+)="([^"]*)"', tag)}


@dataclass(frozen=True)
class Entry:
    section: str
    attributes: dict[str, str]
    start: int
    end: int


def inflate(text: bytes, count_type: np.dtype[np.uint64]) -> bytes:
    """The number of blocks, two sizes and each block's size come first, encoded by themselves."""
    n_blocks = int(np.frombuffer(base64.b64decode(text[:12])[:8], count_type)[0])
    header_length = -(-8 * (3 + n_blocks) // 3) * 4
    sizes = np.frombuffer(base64.b64decode(text[:header_length]), count_type)[3:]
    blocks = memoryview(base64.b64decode(text[header_length:]))
    return b"".join(zlib.decompress(blocks[end - int(size):end])
                    for size, end in zip(sizes, np.cumsum(sizes).tolist()))


class Piece:
    """One .vtu file. An array is unpacked only when it is asked for."""

    def __init__(self, file: Path) -> None:
        self.file = file
        try:
            text = file.read_bytes()
        except OSError:
            raise damaged(file) from None
        if not text.rstrip().endswith(b"</VTKFile>"):
            raise damaged(file)
        if b"vtkZLibDataCompressor" not in text[:400] or b'"UInt64"' not in text[:400]:
            raise InputError(f"{file}: wavefan did not write this. Read it with VTK or meshio.")
        self._byte_order = ">" if b"BigEndian" in text[:400] else "<"

        # An XML parser would copy every array twice.
        self.entries: list[Entry] = []
        section, start = "", text.find(b"<")
        while start >= 0:
            end = text.index(b">", start) + 1
            tag, start = text[start:end].decode(errors="replace"), text.find(b"<", end)
            if tag.startswith("<DataArray"):
                self.entries.append(Entry(section, attributes_of(tag), end, start))
            elif not tag.startswith("</"):
                section = re.split(r"[ >]", tag[1:])[0]

    def find(self, section: str, name: str) -> Entry:
        for entry in self.entries:
            if (entry.section, entry.attributes.get("Name")) == (section, name):
                return entry
        raise damaged(self.file)

    def read(self, section: str, name: str) -> Array:
        entry = self.find(section, name)
        with self.file.open("rb") as stream:
            stream.seek(entry.start)
            text = stream.read(entry.end - entry.start).strip()
        if entry.attributes["format"] == "ascii":
            return np.array(text.split(), dtype=float)

        kind = self._byte_order + np.dtype(entry.attributes["type"].lower()).str[1:]
        n_components = int(entry.attributes.get("NumberOfComponents", 1))
        try:
            values = np.frombuffer(inflate(text, np.dtype(self._byte_order + "u8")), kind)
            return values.reshape(-1, n_components) if n_components > 1 else values
        except (binascii.Error, zlib.error, ValueError, IndexError):
            raise damaged(self.file) from None


def pieces_of(file: Path) -> list[Piece]:
    if file.suffix != ".pvtu":
        return [Piece(file)]
    try:
        tags = re.findall(r"<Piece [^>]*>", file.read_text(encoding="utf-8", errors="replace"))
    except OSError:
        tags = []
    if not tags:
        raise damaged(file)
    return [Piece(file.parent / attributes_of(tag)["Source"]) for tag in tags]
