"""The loop over ask and tell."""

import os
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from . import _checks as check
from ._native import NotReadyError
from ._objective import Objective
from ._records import Outcome, Query

if TYPE_CHECKING:
    from ._search import Search

Callback = Callable[["Search"], object]

# On Windows, Ctrl-C does not end a wait.
_LONGEST_WAIT = 0.25


class Run:
    """One call of `Search.run`. `started` outlives it, so that a later run collects what an exception left running."""

    def __init__(
        self,
        search: "Search",
        objective: Objective,
        callback: Callback | None,
        started: dict[int, Future[Outcome] | None],
    ) -> None:
        self.search = search
        self.objective = objective
        self.callback = check.optional(check.function, "callback", callback)
        self.started = started
        self.backlog = search.pending
        self.bar: Any = None
        self.was_stopped = False

    def show_progress(self) -> None:
        from tqdm.auto import tqdm

        progress = self.search.progress
        layout = "{l_bar}{bar}| {n:.4g}/{total:.4g} [{elapsed}<{remaining}{postfix}]"
        self.bar = tqdm(total=progress.budget, initial=min(progress.spent, progress.budget), bar_format=layout)

    def in_turn(self) -> None:
        while query := self._next():
            future = self.started[query.ticket]
            self._tell(query.ticket, self._outcome(future) if future else self.objective(query))

    def in_parallel(self, executor: Executor, workers: int | None) -> None:
        """After an exception of the objective, the evaluations under way are awaited and told before it is raised."""
        most = workers or os.cpu_count() or 1
        running: dict[Future[Outcome], int] = {}
        errors: list[BaseException] = []
        try:
            while True:
                while not errors and len(running) < most and (query := self._next()):
                    future = self.started[query.ticket] or executor.submit(self.objective, query)
                    self.started[query.ticket], running[future] = future, query.ticket
                if not running:
                    break
                for future in sorted(wait(running, _LONGEST_WAIT, FIRST_COMPLETED).done, key=running.__getitem__):
                    ticket = running.pop(future)
                    try:
                        self._tell(ticket, self._outcome(future))
                    except Exception as error:  # noqa: BLE001 - It is raised below.
                        errors.append(error)
        finally:
            for future in running:
                future.cancel()
        if errors:
            raise errors[0]

    def _outcome(self, future: Future[Outcome]) -> Outcome:
        try:
            return future.result()
        except self.objective.catch:  # The executor's own, such as for a worker that died.
            return Outcome()

    def _next(self) -> Query | None:
        """The queries that were in flight come first."""
        while self.backlog and not self.was_stopped:
            query = self.backlog.pop(0)
            # A guess is never given up, and one that crashes the program does so before the user's eyes.
            if self.search._is_guess(query) or self.search.retry(query):
                future = self.started.get(query.ticket)
                is_lost = future and future.done() and (future.cancelled() or future.exception())
                self.started[query.ticket] = None if is_lost else future
                return query
        asked = None if self.was_stopped else self.search.ask()
        if asked:
            self.started[asked.ticket] = None
        return asked

    def _tell(self, ticket: int, outcome: Outcome) -> None:
        try:
            self.search.tell(ticket, outcome)
        except (TypeError, ValueError):
            self.started[ticket] = None  # An outcome that is wrong is of no use to a later run.
            raise
        del self.started[ticket]
        if self.bar is not None:
            self._update_bar()
        try:
            self.was_stopped |= bool(self.callback and self.callback(self.search))
        except StopIteration:
            self.was_stopped = True

    def _update_bar(self) -> None:
        with suppress(NotReadyError):
            best = self.search.best()
            flaw = " (unconfirmed)" if not best.confirmed else "" if best.feasible else " (not feasible)"
            self.bar.set_postfix_str(f"best {best.fun:.6g} +- {best.std_error:.2g}{flaw}", refresh=False)
        progress = self.search.progress
        self.bar.total = max(progress.budget, progress.spent)
        self.bar.update(progress.spent - self.bar.n)
