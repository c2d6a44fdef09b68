"""What a task is, and one method's run on it. Every evaluation passes through `Trial`, and is charged alike."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class Parameter(NamedTuple):
    lower: float
    upper: float
    kind: Literal["real", "log", "integer", "category"] = "real"

    def at(self, unit: float) -> float:
        """The value at a place in [0, 1]. Whole values have equal shares of that range."""
        if self.kind == "real":
            return self.lower + unit * (self.upper - self.lower)
        if self.kind == "log":
            return float(self.lower * (self.upper / self.lower) ** unit)
        return min(self.upper, self.lower + int(unit * (self.upper - self.lower + 1)))


@dataclass(frozen=True)
class Task:
    """A value to maximise. Its functions take the parameters on their own scales."""

    parameters: Sequence[Parameter]
    observe: Callable[[Sequence[float], float, int], float]
    """The value at a point and a fidelity, with a seed for all that is random."""
    cost: Callable[[Any], Any]
    """Of a fidelity, or a tensor of them, in full evaluations."""
    judge: Callable[[Sequence[float], int], float]
    """An answer's loss, with a seed. Lower is better."""
    noise: float
    """The standard deviation that MFPOO and POO are told."""
    levels: tuple[float, ...] | None = None
    """The only fidelities that exist, or None if all from 0 to 1 do."""
    crop: Callable[[int], Sequence[Parameter]] | None = None
    """The narrower ranges that a run with this seed searches."""


class Record(NamedTuple):
    budget: float
    loss: float
    evaluations: int
    own_seconds: float


class BudgetSpent(Exception):
    """Ends a method's loop."""


class Trial:
    """One run, whose answer is judged just before an evaluation would take it past each of the budgets.

    A method calls `evaluate` until that raises `BudgetSpent`. Before the first budget it sets `answer`.
    """

    def __init__(self, task: Task, budgets: Sequence[float], seed: int) -> None:
        self.task = replace(task, parameters=task.crop(seed)) if task.crop else task
        self.seed, self.budget, self.dim = seed, max(budgets), len(task.parameters)
        self.random = np.random.default_rng([seed, 0])
        self.answer: Callable[[], Sequence[float]] = self.best_sample
        self.spent = 0.0
        self.units: list[Array] = []
        self.fidelities: list[float] = []
        self.values: list[float] = []
        self.records: list[Record] = []
        self._due = sorted(budgets)
        self._seeds = np.random.default_rng([seed, 1])
        self._start = time.process_time()

    def point(self, unit: Array) -> list[float]:
        """The parameters at a point of the unit cube."""
        return [parameter.at(float(place)) for parameter, place in zip(self.task.parameters, unit, strict=True)]

    def best_sample(self) -> list[float]:
        """The point with the best value at the highest fidelity so far."""
        return self.point(self.units[int(np.lexsort((self.values, self.fidelities))[-1])])

    def evaluate(self, unit: Array, fidelity: float) -> float:
        """The value at a point of the unit cube, which is kept in `units`, `fidelities` and `values`."""
        value = self.evaluate_point(self.point(unit), fidelity)
        self.units.append(unit)
        self.fidelities.append(fidelity)
        return value

    def evaluate_point(self, point: Sequence[float], fidelity: float) -> float:
        """The value at parameters on their own scales."""
        cost = self.task.cost(fidelity)
        while self.spent + cost > self._due[0] * (1 + 1e-9):
            self.close_budget()
            if not self._due:
                raise BudgetSpent
        self.spent += cost
        with self._off_the_clock():
            self.values.append(self.task.observe(point, fidelity, int(self._seeds.integers(2**31))))
        return self.values[-1]

    def close_budget(self) -> None:
        """Judges the present answer, for the least budget that is still open."""
        answer = self.answer()
        seconds = time.process_time() - self._start
        with self._off_the_clock():
            loss = self.task.judge(answer, self.seed)
        self.records.append(Record(self._due.pop(0), loss, len(self.values), seconds))

    @contextmanager
    def _off_the_clock(self) -> Iterator[None]:
        began = time.process_time()
        yield
        self._start += time.process_time() - began
