"""Results are read late, and by then another run may have used their folder."""

from pathlib import Path

from .errors import InputError


class Stamp:
    """Each run begins by writing parameters.prm."""

    def __init__(self, folder: Path) -> None:
        self._listing = folder / "parameters.prm"
        self._first = self._present()

    def _present(self) -> int | None:
        try:
            return self._listing.stat().st_mtime_ns
        except OSError:
            return None

    def check(self) -> None:
        if self._present() not in (None, self._first):
            raise InputError(f"{self._listing.parent}: another run has written here since this was "
                             "loaded. Load it again, or give each run a folder of its own.")
