"""The search, with ask and tell."""

import math
import secrets
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NoReturn

from . import _checks as check
from . import _constraints
from ._checks import FilePath, optional
from ._constraints import Constraints, Linear
from ._native import Handle
from ._objective import Catch, Objective
from ._reader import Reader
from ._records import JournalInfo, Outcome, Query, TableReport, Values
from ._result import Result
from ._run import Callback, Run
from ._space import Bounds, Point, Space

Curve = Callable[[float], float]


class Search(Reader):
    """One optimisation. Drive it with `ask` and `tell`, or hand the objective to `run`. Threads may share it.

    Args:
        bounds: For each parameter a (lower, upper) pair, a `Real`, an `Integer`, a `Choice`, or a number that fixes
            it. With a dict, points are dicts by name; with a list or SciPy's `Bounds`, they are NumPy arrays.
        budget: What all evaluations together may cost. With no word on costs, each is at fidelity 1 and costs 1.
        costs: The cost of each level, cheapest first; or a function that gives the cost of a fidelity from 0 to 1.
        levels: The number of levels, where their costs are measured or come from a function.
        min_fidelity: The least fidelity of a continuous range.
        measured_cost: Learn the costs from the outcomes. `run` gives the seconds taken where an outcome has no cost.
        constraints: The (lower, upper) limits, by name, of further values that each evaluation reports. None is no
            limit. A count stands for that many values, which must be at most 0.
        linear: Constraints (coefficients, lower, upper) on the parameters, or SciPy's `LinearConstraint`s.
        allowed: Says whether a point may be evaluated. It is called thousands of times for a query.
        x0: A first guess, which is the first query.
        guess_radius: How far from `x0` the optimum is expected, as a share of each range.
        noise: The standard deviation of an evaluation at full fidelity, or 0 for none. By default it is estimated.
        target: Stop once a feasible point is this good.
        maximize: Look for the highest value.
        seed: The same seed, settings and results give the same queries, in every language. None draws one.
        strategy: "auto" for costly objectives, "lean" for cheap ones, "track" for replanning, "safe" for tuning from
            a safe `x0`, or the paper's "mfpoo", "mfhoo", "poo" and "hoo".
        journal: A file that keeps every event, and from which the search resumes. It is locked until `close`.
        objective_name: What the history and the report call the objective.
        max_pending: The most queries in flight, by default 32.
        history: How many of the latest evaluations a `snapshot` holds. The attribute `history` always has all.
        capacity, nu, rho, rho_max, bias: The settings of the paper's strategies.
    """

    def __init__(
        self,
        bounds: Bounds,
        budget: float,
        *,
        costs: Iterable[float] | Curve | None = None,
        levels: int | None = None,
        min_fidelity: float | None = None,
        measured_cost: bool = False,
        constraints: Constraints | None = None,
        linear: Linear | None = None,
        allowed: Callable[[Point], object] | None = None,
        x0: Point = None,
        guess_radius: float | None = None,
        noise: float | None = None,
        target: float | None = None,
        maximize: bool = False,
        seed: int | None = 0,
        strategy: str = "auto",
        journal: FilePath | None = None,
        objective_name: str | None = None,
        max_pending: int | None = None,
        history: int | None = None,
        capacity: int | None = None,
        nu: float | None = None,
        rho: float | None = None,
        rho_max: float | None = None,
        bias: Curve | None = None,
    ) -> None:
        space = Space.of_bounds(bounds)
        outputs = _constraints.outputs({} if constraints is None else constraints, space)
        test = optional(check.function, "allowed", allowed)
        numbers = {"min_fidelity": min_fidelity, "guess_radius": guess_radius, "noise": noise, "target": target}
        numbers |= {"nu": nu, "rho": rho, "rho_max": rho_max}
        counts = {"levels": levels, "max_pending": max_pending, "history": history, "capacity": capacity}
        self._settings: dict[str, Any] = {
            "parameters": space.columns,
            "budget": check.number("budget", budget),
            "constraints": outputs,
            "linear": _constraints.linear([] if linear is None else linear, space),
            "allowed": None if test is None else lambda x: test(space.point(x)),
            "cost": _curve("costs", costs) if callable(costs) else None,
            "level_costs": None if callable(costs) else optional(check.numbers, "costs", costs),
            "measured_cost": check.flag("measured_cost", measured_cost),
            "guess": optional(space.numbers, "x0", x0),
            "maximize": check.flag("maximize", maximize),
            "seed": secrets.randbits(64) if seed is None else check.count("seed", seed, bits=64),
            "strategy": check.text("strategy", strategy),
            "objective_name": optional(check.text, "objective_name", objective_name),
            "bias": optional(_curve, "bias", bias),
            **{name: optional(check.number, name, value) for name, value in numbers.items()},
            **{name: optional(check.count, name, value) for name, value in counts.items()},
        }
        level_costs = self._settings["level_costs"]
        if levels is not None and level_costs is not None and levels != len(level_costs):
            raise ValueError(f"levels is {levels}, and costs has {len(level_costs)} values")
        path = optional(check.path, "journal", journal)
        super().__init__(space, [name for name, *_ in outputs], objective_name, path)
        self._opened = Handle.open(self._settings, path)
        info = self._opened.journal_info()
        self.journal_info = None if info is None else JournalInfo(*info)
        self._is_closed = False
        self._lock = threading.RLock()
        # The tickets in flight that the user knows of. Ctrl-C during `ask` leaves one that is not among them.
        self._given = {query.ticket for query in self.pending}
        self._started: dict[int, Future[Outcome] | None] = {}

    def ask(self, *, max_cost: float | None = None) -> Query | None:
        """The next query. None means that the run is over, or, if queries are `pending`, that one must be told first."""
        limit = optional(check.number, "max_cost", max_cost)
        with self._lock:
            handle = self._writer
            lost = self.pending if handle.progress()["pending"] > len(self._given) else []
            for query in lost:
                if query.ticket not in self._given and (limit is None or query.cost <= limit):
                    break
            else:
                record = handle.ask(self._space.dim, limit)
                if record is None:
                    return None
                query = self._query(record)
            self._given.add(query.ticket)
            return query

    def tell(
        self, query: Query | int, value: float | Outcome, constraints: Values | None = None, cost: float | None = None
    ) -> None:
        """Gives the result of a query, or of its ticket, in any order. NaN is a failure. A broken limit is not one."""
        if isinstance(value, Outcome):
            if constraints is not None or cost is not None:
                raise TypeError("constraints and cost must be inside the Outcome")
            constraints, cost, value = value.constraints, value.cost, value.value
        number = check.number("value", value)
        self._end(query, number, self._outputs(number, constraints), cost)

    def cancel(self, query: Query | int, cost: float | None = None) -> None:
        """Gives a query up. It blames nothing, and is refunded unless a cost is given."""
        self._end(query, None, [], cost)

    def retry(self, query: Query | int) -> int:
        """Call it before you start a query again that died with the journal's last process.

        It gives the attempts that are left, of three. 0 means that the query has now been told as failed.
        """
        with self._lock:
            attempts = self._writer.retry(_ticket(query))
            if not attempts:
                self._given.discard(_ticket(query))
            return attempts

    def run(
        self,
        fun: Callable[..., Any],
        args: tuple[Any, ...] = (),
        *,
        executor: Executor | None = None,
        workers: int | None = None,
        callback: Callback | None = None,
        progress: bool = False,
        catch: Catch = (),
    ) -> Result:
        """Evaluates `fun(x, fidelity, *args)` until the run ends, beginning with the queries that are in flight.

        An exception or Ctrl-C leaves its query in flight, and another call goes on from there.

        Args:
            fun: Returns a value, a pair (value, constraints), or an `Outcome`. If it has a parameter named `query`,
                it gets the `Query`. Where there is only one fidelity, it need not take that.
            executor: Where to evaluate, such as a `ProcessPoolExecutor` or a Dask client's `get_executor()`.
            workers: How many evaluations the executor has at a time. By default, this machine's count of processors.
            callback: Gets the search after each evaluation, and stops the run by returning True.
            progress: Show a progress bar.
            catch: The exceptions of `fun` that count as a failed evaluation.
        """
        if executor is not None and not isinstance(executor, Executor):
            raise check.wrong_type("executor", "a concurrent.futures.Executor, as from get_executor()", executor)
        if optional(check.count, "workers", workers) == 0 or (executor is None and workers not in (None, 1)):
            raise ValueError("workers must be at least 1, and more than 1 needs an executor")
        given = self._settings
        has_fidelities = any(given[key] is not None for key in ("cost", "level_costs", "levels", "min_fidelity"))
        objective = Objective(fun, args, catch, has_fidelities or given["measured_cost"], given["measured_cost"])
        run = Run(self, objective, callback, self._started)
        self._given.update(query.ticket for query in run.backlog)
        if check.flag("progress", progress):
            run.show_progress()
        try:
            if executor is None:
                run.in_turn()
            else:
                run.in_parallel(executor, workers)
        finally:
            if run.bar is not None:
                run.bar.close()
        return Result._of(self, run.was_stopped)

    def add_earlier(self, x: Point, value: float, constraints: Values | None = None, *, fidelity: float = 1) -> None:
        """Adds an evaluation that was made outside this search, at no charge."""
        point, number = self._space.numbers("x", x), check.number("value", value)
        self._writer.add_earlier(point, check.number("fidelity", fidelity), number, self._outputs(number, constraints))

    def add_table(
        self,
        path: FilePath,
        *,
        value_column: str | None = None,
        fidelity_column: str | None = None,
        level_column: str | None = None,
        decimal: str | None = None,
    ) -> TableReport:
        """Adds the rows of a CSV file as earlier evaluations. The arguments are needed only where it is ambiguous."""
        if decimal not in (None, ".", ","):
            raise ValueError(f'decimal must be "." or ",", not {decimal!r}')
        titles = {"value_column": value_column, "fidelity_column": fidelity_column, "level_column": level_column}
        columns = [optional(check.text, name, title) for name, title in titles.items()]
        table = check.path("path", path), columns, None if decimal is None else decimal == ","
        if self._journal is not None:
            return TableReport(*self._writer.add_table(*table))
        # The rows pass through a journal, which lists them for the history.
        with self._scratch() as (scratch, _):
            report = TableReport(*scratch.add_table(*table))
            for row in scratch.trials():
                self._writer.add_earlier(row["x"], row["fidelity"], row["value"], row["constraints"])
        return report

    def set_budget(self, budget: float) -> None:
        """Raises or lowers the whole budget, what is spent included. A rise lets a finished run go on."""
        self._writer.set_budget(check.number("budget", budget))

    def restart(self, x0: Point = None, guess_radius: float | None = None, *, keep_noise: bool = False) -> None:
        """Begins again with all of the budget. It forgets the evaluations and the tickets, and keeps learnt costs."""
        guess, radius = optional(self._space.numbers, "x0", x0), optional(check.number, "guess_radius", guess_radius)
        with self._lock:
            self._writer.restart(guess, radius, check.flag("keep_noise", keep_noise))
            self._given.clear()
            self._started.clear()

    def snapshot(self) -> bytes:
        """The problem, the spending and the latest evaluations, as C's `mft_save` writes them."""
        self._require_history()
        return self._writer.snapshot()

    def restore(self, snapshot: bytes) -> None:
        """Takes up a snapshot, in a new search of the same problem with a `history` and no journal."""
        if not isinstance(snapshot, bytes | bytearray):
            raise check.wrong_type("snapshot", "bytes", snapshot)
        self._require_history()
        self._writer.restore(bytes(snapshot))

    def close(self) -> None:
        """Releases the journal, if there is one. The search can then still be read.

        What an exception cut short in `run` is cancelled, so that the journal does not blame those points for a crash.
        """
        with self._lock:
            if self._journal is None or self._is_closed:
                return
            try:
                for query in self.pending:
                    if query.ticket in self._started and not self._is_guess(query):
                        self.cancel(query)
            finally:
                self._handle.close()
                self._opened, self._is_closed = None, True

    def __enter__(self) -> "Search":  # noqa: PYI034 - Python 3.10 has no Self.
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Search cannot be pickled or copied: give it a journal, and resume from that")

    @property
    def _writer(self) -> Handle:
        if self._is_closed:
            raise ValueError("the journal is closed: to go on, open it again with minimize or Search")
        return self._handle

    def _require_history(self) -> None:
        if not self._settings["history"]:
            raise ValueError("a snapshot needs the setting history, which says how many evaluations it holds")

    def _is_guess(self, query: Query) -> bool:
        return query.ticket == 1 and self._settings["guess"] is not None

    def _outputs(self, value: float, constraints: Values | None) -> list[float]:
        if constraints is None:
            if self._constraints and math.isfinite(value):
                raise ValueError(f"constraints must come with the value: {', '.join(self._constraints)}")
            return []
        if not self._constraints and isinstance(constraints, Mapping) and constraints:
            raise ValueError("constraints came with the value, and the search was made without any")
        return check.numbers("constraints", check.in_order("constraints", constraints, self._constraints))

    def _end(self, query: Query | int, value: float | None, outputs: list[float], cost: float | None) -> None:
        ticket, cost = _ticket(query), optional(check.number, "cost", cost)
        with self._lock:
            try:
                self._writer.tell(ticket, value, outputs, cost)
                self._given.discard(ticket)
            except BaseException:
                # Ctrl-C, or an exception in `allowed`, comes after the search has taken the result.
                self._given &= {query.ticket for query in self.pending}
                raise

    @contextmanager
    def _scratch(self) -> Iterator[tuple[Handle, Path]]:
        with TemporaryDirectory() as folder:
            path = Path(folder, "journal.csv")
            handle = Handle.open(self._settings, path)
            try:
                yield handle, path
            finally:
                handle.close()

    @contextmanager
    def _on_disk(self) -> Iterator[tuple[Handle, Path]]:
        if self._journal is not None:
            yield self._handle, self._journal
            return
        with self._scratch() as (scratch, path):
            self._handle.copy_to(scratch)
            yield scratch, path


def _ticket(query: Query | int) -> int:
    return query.ticket if isinstance(query, Query) else check.count("query", query, bits=64)


def _curve(name: str, given: object) -> Curve:
    function = check.function(name, given)
    return lambda fidelity: check.number(f"what {name} returns", function(fidelity))
