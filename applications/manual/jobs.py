"""Long runs on one core each, whose results are kept for --resume."""

import os
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Sequence

from pages import TOP

RESULTS = TOP / "output/verification"


@dataclass(frozen=True)
class Job:
    name: str
    command: tuple[str | Path, ...]
    to_go_on: tuple[str, ...] = ()  # flags that take up an interrupted run

    @property
    def log(self) -> Path:
        """It exists once the job has succeeded."""
        return RESULTS / f"{self.name.replace('/', '.')}.log"

    def run(self, resume: bool) -> bool:
        if resume and self.log.exists():
            return True
        command = self.command + (self.to_go_on if resume else ())
        self.log.unlink(missing_ok=True)
        draft, start = self.log.with_suffix(".part"), time.monotonic()
        with draft.open("w") as file:
            status = subprocess.run(command, stdout=file, stderr=subprocess.STDOUT).returncode
        if status == 0:
            draft.rename(self.log)
        print(f"{(time.monotonic() - start) / 60:5.1f} min  {self.name}"
              + (f" FAILED: see {draft}" if status != 0 else ""), flush=True)
        return status == 0


def run_all(jobs: Sequence[Job], resume: bool) -> bool:
    RESULTS.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        return all(list(pool.map(partial(Job.run, resume=resume), jobs)))
