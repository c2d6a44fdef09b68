"""Conversions of arguments. Each error names the argument."""

import operator
import os
import reprlib
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")

FilePath = str | os.PathLike[str]


def wrong_type(name: str, wanted: str, value: object) -> TypeError:
    return TypeError(f"{name} must be {wanted}, not {reprlib.repr(value)}")


def number(name: str, value: Any) -> float:
    """Takes an array of one element too, as SciPy does."""
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if isinstance(value, str | bytes | complex | np.complexfloating):
        raise wrong_type(name, "a number", value)
    try:
        return float(value)
    except OverflowError:
        raise ValueError(f"{name} is too large") from None
    except (TypeError, ValueError):
        raise wrong_type(name, "a number", value) from None


def count(name: str, value: Any, bits: int = 31) -> int:
    try:
        whole = operator.index(value)
    except TypeError:
        raise wrong_type(name, "a whole number", value) from None
    if not 0 <= whole < 1 << bits:
        raise ValueError(f"{name} must be from 0 to 2**{bits} - 1")
    return whole


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise wrong_type(name, "True or False", value)
    return bool(value)


def text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise wrong_type(name, "a string", value)
    return value


def path(name: str, value: object) -> Path:
    """The path is made absolute, since an objective may change the working folder."""
    if not isinstance(value, str | os.PathLike):
        raise wrong_type(name, "a path", value)
    return Path(value).absolute()


def function(name: str, value: object) -> Callable[..., Any]:
    if not callable(value):
        raise wrong_type(name, "a function", value)
    return value


def items(name: str, value: Any, wanted: str) -> list[Any]:
    """The items of anything that has an order."""
    is_scalar = getattr(value, "ndim", 1) == 0
    if is_scalar or not isinstance(value, Iterable) or isinstance(value, str | bytes | Mapping | set | frozenset):
        raise wrong_type(name, wanted, value)
    return list(value)


def numbers(name: str, value: object) -> list[float]:
    return [number(f"{name}[{index}]", item) for index, item in enumerate(items(name, value, "a list of numbers"))]


def in_order(name: str, value: Any, keys: list[str]) -> list[Any]:
    """One item for each key, from a list of them or from a mapping such as a row of a pandas frame."""
    if hasattr(value, "keys") and all(isinstance(key, str) for key in value.keys()):  # noqa: SIM118
        if missing := [key for key in keys if key not in value]:
            raise ValueError(f"{name} lacks {missing[0]!r}")
        return [value[key] for key in keys]
    found = items(name, value, "a list, or a dict by name")
    if len(found) != len(keys):
        raise ValueError(f"{name} has {len(found)} values, and needs {len(keys)}")
    return found


def optional(check: Callable[[str, Any], T], name: str, value: object) -> T | None:
    return None if value is None else check(name, value)
