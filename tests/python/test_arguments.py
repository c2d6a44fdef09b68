import inspect
import math
import random
from contextlib import suppress

import numpy as np
import pytest
from mftree import Choice, Integer, NotReadyError, Real, Search, minimize
from problems import BOX, bowl

WRONG = {
    "fun": [None, lambda: 1, lambda x: None, lambda x: "1", lambda x: x],
    "bounds": [
        *(None, [], [0, 1], [(1, 0)], [(0, None)], [(0, math.inf)], [(0, 1, 2)], "ab", {1: (0, 1)}, {"": (0, 1)}),
        *([Real(0, 1, log=True)], [Integer(0.5, 2)], [Choice(["a"])], {"a": Choice([])}, {"a": Choice("ab")}),
        *({"a": Choice([1, "1"])}, {"a": Choice(["a|b", "c"])}, [(0, 1)] * 5000),
    ],
    "budget": [None, "3", 0, -1, math.nan, math.inf, 10**400, 0.5],
    "costs": [1, [], [1, 0.1], [0, 1], ["1"], lambda z: None, lambda z: -1],
    "levels": [0, -1, 1.5, 3, 1000],
    "min_fidelity": [2, "low"],
    "constraints": [-1, 33, [{"type": "ineq"}], {"a": 1}, {"a": (2, 1)}, {"x0": (0, 1)}, {"a": (math.nan, 1)}, 1],
    "linear": [1, [1], [([1], 0, 1)], [([1, 1], 1, 1)], [({"y": 1}, 0, 1)], [([1, 1], 9, None)]],
    "allowed": [1, lambda x: False],
    "x0": [1, [0], [0, 9], [0, math.nan], {"x0": 0}],
    "guess_radius": [0, 0.5],
    "noise": [-1, math.nan, "none"],
    "target": [math.nan, [1, 2]],
    "maximize": ["no"],
    "seed": [-1, 2**64, 1.5],
    "strategy": ["best", 1],
    "journal": [1],
    "objective_name": ["", 1],
    "max_pending": [0, 10**6],
    "executor": [map],
    "workers": [0, -1, 4],
    "callback": [1],
    "catch": [1, (KeyboardInterrupt,)],
    "budgit": [1],
}


@pytest.mark.parametrize(("name", "value"), [(name, value) for name, values in WRONG.items() for value in values])
def test_a_wrong_argument_is_named(name, value):
    with pytest.raises((TypeError, ValueError), match=name):
        minimize(**{"fun": bowl, "bounds": BOX, "budget": 3, "strategy": "lean", name: value})


@pytest.mark.parametrize(
    ("name", "arguments"),
    [("value", [None]), ("constraints", [1]), ("constraints", [1, [1, 2]]), ("constraints", [1, {"lode": 1}])]
    + [("cost", [1, [1], cost]) for cost in (-1, math.nan, "1")],
)
def test_a_wrong_result_is_named_and_leaves_the_query_in_flight(name, arguments):
    search = Search(BOX, 3, constraints={"load": (0, 1)}, strategy="lean")
    query = search.ask()
    with pytest.raises((TypeError, ValueError), match=name):
        search.tell(query, *arguments)
    search.tell(query, 1, np.array([0.5]))


def test_odd_settings_give_a_search_or_a_plain_error():
    odd = [0, 1, 2, -1, 0.5, 1e-300, 1e300, math.nan, math.inf, 2**31 - 1, True, "", "lean", [], [0.5, 1], {}, abs]
    names = sorted(set(inspect.signature(Search).parameters) - {"bounds", "journal"})
    draw, made = random.Random(1), 0
    for _ in range(500):
        settings = {"budget": 3} | {name: draw.choice(odd) for name in draw.sample(names, 2)}
        with suppress(TypeError, ValueError, MemoryError, NotReadyError):
            search = Search(BOX, **settings)
            made += 1
            search.tell(search.ask(), draw.choice(odd))
            search.predict([0, 0], draw.choice(odd))
    assert made > 10
