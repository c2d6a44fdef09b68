"""A black-box optimiser for noisy, costly objectives that have cheaper, rougher versions.

Call `minimize` with the objective, or drive a `Search` with `ask` and `tell`. `load` reads a journal.
"""

from ._native import VERSION as __version__
from ._native import NotReadyError
from ._optimize import maximize, minimize
from ._reader import Reader, Report, load
from ._records import Answer, JournalInfo, Outcome, Prediction, Progress, Query, TableReport
from ._result import Result
from ._search import Search
from ._space import Choice, Integer, Real

__all__ = [
    "Answer",
    "Choice",
    "Integer",
    "JournalInfo",
    "NotReadyError",
    "Outcome",
    "Prediction",
    "Progress",
    "Query",
    "Reader",
    "Real",
    "Report",
    "Result",
    "Search",
    "TableReport",
    "__version__",
    "load",
    "maximize",
    "minimize",
]
