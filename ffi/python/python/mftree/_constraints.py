"""Constraints, as the library takes them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from . import _checks as check
from ._space import Space

Constraints = Mapping[str, Sequence[float | None] | None] | int
Linear = Iterable[tuple[Mapping[str, float] | Iterable[float], float | None, float | None]]

_MOST_CONSTRAINTS = 32


def outputs(constraints: Any, space: Space) -> list[tuple[str, float, float]]:
    """The name and the limits of each value that evaluations report."""
    if isinstance(constraints, int | np.integer):
        if not 0 <= constraints <= _MOST_CONSTRAINTS:
            raise ValueError(f"constraints must be a count from 0 to {_MOST_CONSTRAINTS}")
        constraints = {f"c{index}": (None, 0) for index in range(constraints)}
    if not isinstance(constraints, Mapping):
        wanted = "a count, or a dict of (lower, upper) by name, of the values that the objective reports"
        raise check.wrong_type("constraints", f"{wanted} (for those known in advance see linear, allowed)", constraints)
    for name in constraints:
        if check.text("a name in constraints", name) in space.names:
            raise ValueError(f"constraints and bounds both have the name {name!r}")
    return [(name, *_limits(f"constraints[{name!r}]", pair)) for name, pair in constraints.items()]


def linear(given: Any, space: Space) -> list[tuple[list[float], float, float]]:
    """The coefficients and the limits of each row. SciPy's `LinearConstraint` may stand for several."""
    wanted = "a list of (coefficients, lower, upper)"
    rows: list[Any] = []
    for item in [given] if hasattr(given, "A") else check.items("linear", given, wanted):
        if hasattr(item, "A"):
            rows += zip(item.A, item.lb, item.ub, strict=True)
        else:
            rows.append(check.items("linear", item, wanted))
    if any(len(row) != 3 for row in rows):
        raise ValueError(f"linear must be {wanted}")
    return [
        (_coefficients(f"linear[{index}]", row[0], space), *_limits(f"linear[{index}]", row[1:]))
        for index, row in enumerate(rows)
    ]


def _coefficients(where: str, given: Any, space: Space) -> list[float]:
    if isinstance(given, Mapping):
        if unknown := [name for name in given if name not in space.names]:
            raise ValueError(f"{where} names {unknown[0]!r}, which is no parameter")
        given = [given.get(name, 0) for name in space.names]
    coefficients = check.numbers(where, check.in_order(where, given, space.names))
    for coefficient, column in zip(coefficients, space.columns, strict=True):
        if coefficient and column.labels:
            raise ValueError(f"{where} has a coefficient for {column.name!r}, which is a Choice")
    return coefficients


def _limits(where: str, pair: Any) -> tuple[float, float]:
    ends = [None, None] if pair is None else check.items(where, pair, "(lower, upper), with None for no limit")
    if len(ends) != 2:
        raise ValueError(f"{where} must be (lower, upper), with None for no limit")
    lower, upper = (check.optional(check.number, f"each limit of {where}", end) for end in ends)
    return -math.inf if lower is None else lower, math.inf if upper is None else upper
