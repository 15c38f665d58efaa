"""Results, runs and Riemann solvers of wavefan as numpy arrays; see doc/python.md.

load() and power_spectrum() need numpy alone. The rest calls the compiled solver.
"""

from .errors import InputError, RunError, RunWarning
from .result import Result, load
from .simulation import Simulation, run
from .snapshot import Snapshot
from .spectrum import power_spectrum
from .system import System

__all__ = ["InputError", "Result", "RunError", "RunWarning", "Simulation", "Snapshot", "System",
           "load", "power_spectrum", "run"]
