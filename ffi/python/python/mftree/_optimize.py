"""A whole run in one call."""

import warnings
from collections.abc import Callable
from concurrent.futures import Executor
from typing import Any

from . import _checks as check
from ._checks import FilePath
from ._objective import Catch
from ._result import Result
from ._run import Callback
from ._search import Search
from ._space import Bounds

_DEFAULT_MAX_PENDING = 32


def minimize(
    fun: Callable[..., Any],
    bounds: Bounds,
    budget: float,
    *,
    args: tuple[Any, ...] = (),
    earlier: FilePath | None = None,
    executor: Executor | None = None,
    workers: int | None = None,
    callback: Callback | None = None,
    progress: bool = False,
    catch: Catch = (),
    **settings: Any,
) -> Result:
    """Looks for the lowest value of `fun(x, fidelity, *args)` within the bounds.

    `settings` are those of `Search`, such as `costs`, `constraints`, `x0`, `seed` and `journal`. `earlier` is a CSV
    file of earlier evaluations, and the other arguments are those of `Search.run`.

    With a journal, the same call goes on where an exception, Ctrl-C or a crash stopped it.
    """
    table = check.optional(check.path, "earlier", earlier)
    if workers is not None and check.count("workers", workers) > _DEFAULT_MAX_PENDING:
        settings.setdefault("max_pending", workers)
    with Search(bounds, budget, **settings) as search:
        if table is not None and (report := search.add_table(table)).left_out:
            warnings.warn(f"{table}: {report}", stacklevel=2)
        return search.run(
            fun, args, executor=executor, workers=workers, callback=callback, progress=progress, catch=catch
        )


def maximize(fun: Callable[..., Any], bounds: Bounds, budget: float, **arguments: Any) -> Result:
    """Like `minimize`, for the highest value."""
    return minimize(fun, bounds, budget, maximize=True, **arguments)
