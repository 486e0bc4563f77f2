"""Specialize OCanren relations by partial deduction.

The names in `__all__` are the public API. The modules below this package are not.
"""

from .driver.api import Result, restore_bytes, restore_file, specialize_bytes, specialize_file
from .driver.options import Options
from .driver.report import EntryReport, Report
from .errors import Error, Location

__version__ = "0.1.0"

__all__ = [
    "EntryReport",
    "Error",
    "Location",
    "Options",
    "Report",
    "Result",
    "__version__",
    "restore_bytes",
    "restore_file",
    "specialize_bytes",
    "specialize_file",
]
