"""Reading a search: its answer, its history, its model and its report."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from . import _checks as check
from . import _native
from ._checks import FilePath
from ._native import Handle
from ._records import Answer, Prediction, Progress, Query
from ._space import Column, Point, Space


@dataclass(frozen=True)
class Report:
    """One HTML page that needs no other file. A notebook shows it."""

    html: str = field(repr=False)

    def save(self, path: FilePath) -> None:
        check.path("path", path).write_text(self.html, encoding="utf-8")

    def _repr_html_(self) -> str:
        return self.html


class Reader:
    """The calls that change nothing. `load` gives one, and a `Search` is one."""

    def __init__(self, space: Space, constraints: list[str], objective_name: str | None, journal: Path | None) -> None:
        self._space = space
        self._constraints = constraints
        self._objective_name = objective_name or "value"
        self._journal = journal
        self._opened: Handle | None = None

    @property
    def _handle(self) -> Handle:
        if self._opened is None:
            assert self._journal is not None
            self._opened = Handle.view(self._journal)
        return self._opened

    def best(self, *, confirmed: bool = False) -> Answer:
        """The answer so far, or with `confirmed` the best point that was evaluated at full fidelity.

        It raises `NotReadyError` until there is one.
        """
        record = self._handle.best(check.flag("confirmed", confirmed))
        for key in ("constraints", "constraint_errors"):
            record[key] = dict(zip(self._constraints, record[key], strict=True))
        return Answer(**record | {"x": self._space.point(record["x"])})

    @property
    def progress(self) -> Progress:
        return Progress(**self._handle.progress())

    @property
    def pending(self) -> list[Query]:
        """The queries in flight, oldest first."""
        return sorted(map(self._query, self._handle.pending(self._space.dim)), key=lambda query: query.ticket)

    @property
    def history(self) -> list[dict[str, Any]]:
        """A row for each evaluation, failed and earlier ones included, as `pandas.DataFrame` takes them.

        The columns are `ticket`, the parameters, `fidelity`, the objective, the constraints, `cost` and `feasible`.
        Ours get `_` at the end where yours have the same name.
        """
        taken = {*self._space.names, *self._constraints}

        def title(name: str) -> str:
            while name in taken:
                name += "_"
            taken.add(name)
            return name

        value, ticket, fidelity, cost, feasible = map(
            title, [self._objective_name, "ticket", "fidelity", "cost", "feasible"]
        )
        return [
            {ticket: trial["ticket"]}
            | self._space.values(trial["x"])
            | {fidelity: trial["fidelity"], value: trial["value"]}
            | dict(zip(self._constraints, trial["constraints"], strict=True))
            | {cost: trial["cost"], feasible: trial["feasible"]}
            for trial in self._handle.trials()
        ]

    def predict(self, x: Point, fidelity: float = 1, *, constraint: str | None = None) -> Prediction:
        """What the model expects of the objective, or of a constraint's value.

        This call and the next two raise `NotReadyError` if the strategy has no model, or none yet.
        """
        point, output = self._space.numbers("x", x), self._output(constraint)
        return Prediction(*self._handle.predict(output, point, check.number("fidelity", fidelity)))

    def importance(self, *, constraint: str | None = None) -> dict[str, float]:
        """How much each parameter matters, as shares that sum to 1."""
        shares = self._handle.importance(self._output(constraint), self._space.dim)
        return dict(zip(self._space.names, shares, strict=True))

    def agreement(self, fidelity: float, *, constraint: str | None = None) -> float:
        """The model's correlation between the values at a fidelity and at the full one."""
        return self._handle.agreement(self._output(constraint), check.number("fidelity", fidelity))

    def report(self, title: str | None = None) -> Report:
        """The page that `mftree report` writes. Without a journal, it takes as long as the search's own work did."""
        title = check.optional(check.text, "title", title)
        with self._on_disk() as (handle, _):
            return Report(handle.report(title))

    def plot(self, path: FilePath) -> None:
        """Draws the run as an SVG file."""
        svg = check.path("path", path)
        with self._on_disk() as (_, journal):
            _native.plot(journal, svg)

    @contextmanager
    def _on_disk(self) -> Iterator[tuple[Handle, Path]]:
        assert self._journal is not None
        yield self._handle, self._journal

    def _query(self, record: dict[str, Any]) -> Query:
        return Query(**record | {"x": self._space.point(record["x"])})

    def _output(self, constraint: str | None) -> int | None:
        if constraint is not None and constraint not in self._constraints:
            raise ValueError(f"constraint must be one of {self._constraints}, not {constraint!r}")
        return None if constraint is None else self._constraints.index(constraint)


def load(journal: FilePath) -> Reader:
    """Reads a journal as it is now, whichever language wrote it. It takes no lock, so a run may have the file open."""
    path = check.path("journal", journal)
    problem = _native.describe(path)
    space = Space.of_columns([Column(*column) for column in problem["parameters"]])
    reader = Reader(space, [name for name, *_ in problem["constraints"]], problem["objective_name"], path)
    reader._opened = Handle.view(path)
    return reader
