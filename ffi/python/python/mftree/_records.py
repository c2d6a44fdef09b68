"""What passes between the user and a search."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ._space import Point

Values = Mapping[str, float] | Iterable[float]


@dataclass(frozen=True, eq=False)
class Query:
    """An evaluation that the search wants."""

    ticket: int
    """Names the query when it is told. It is never reused."""
    x: Point
    fidelity: float
    """From 0 to 1, where 1 is the true objective. Level `i` of `n` has `i / (n - 1)`."""
    level: int
    """The index of the level, or 0 if the fidelity is continuous."""
    seed: int
    """For the simulation's own random numbers: equal within a comparison, and fresh for a repeat."""
    cost: float
    """What is reserved for it in the budget."""


@dataclass(frozen=True)
class Outcome:
    """What an objective returns if it has more to say than a value. A value of NaN is a failure."""

    value: float = math.nan
    constraints: Values | None = None
    cost: float | None = None
    """What it really cost, which is charged in place of the reservation."""


@dataclass(frozen=True, eq=False)
class Answer:
    """A point, and what is believed of it at full fidelity."""

    x: Point
    fun: float
    """The estimate of the objective. With noise it is not the luckiest sample."""
    std_error: float
    """The standard error of `fun`: 0 if it is exact, and infinite while nothing is known of it."""
    confirmed: bool
    """Whether this very point was evaluated at full fidelity."""
    feasible: bool
    """Whether it is believed to meet every constraint. If no such point was found, it breaks them least."""
    constraints: dict[str, float]
    constraint_errors: dict[str, float]


@dataclass(frozen=True)
class Progress:
    """The state of a run. The counts begin anew at a restart."""

    budget: float
    spent: float
    reserved: float
    """What is set aside for the queries in flight."""
    evaluations: int
    """Failed ones count, and cancelled or earlier ones do not."""
    failures: int
    resumed: int
    """The evaluations that came from the journal when it was opened."""
    best_seen: float | None
    """The best feasible value that was observed at full fidelity. With noise it flatters."""
    pending: int
    max_pending: int
    stop: str | None
    """Why the run ended: "budget", "target" or "exhausted"."""
    strategy: str
    saturated: bool
    """Whether the search met a full memory, or a cell too small to split. It goes on all the same."""


class JournalInfo(NamedTuple):
    """What a journal held when it was opened."""

    evaluations: int
    earlier: int
    torn_bytes: int
    """The length of a last row that was dropped, since the call that wrote it had not returned."""
    adopted: bool
    """Whether this search would have asked for other points, so that the rows entered as earlier evaluations."""


class Prediction(NamedTuple):
    """What the model expects, without the noise of an evaluation."""

    mean: float
    std_error: float


@dataclass(frozen=True)
class TableReport:
    """What became of a table's rows. It prints as a summary, with the reasons for leaving rows out."""

    used: int
    failed: int
    known: int
    """The used rows that the journal held already."""
    left_out: int
    summary: str

    def __str__(self) -> str:
        return self.summary
