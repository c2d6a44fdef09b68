"""The searches of points.c. Given a path and a count, it makes that many evaluations of the first in a journal."""

import itertools
import struct
import sys

import mftree

METALS = ["steel", "brass", "zinc"]
BOUNDS = {
    "shift": (-1, 2),
    "gain": mftree.Real(0.01, 10, log=True),
    "blades": mftree.Integer(1, 8),
    "metal": mftree.Choice(METALS),
}
LIMITED = {
    "costs": [0.125, 0.25, 1],
    "constraints": {"load": (None, 1)},
    "linear": [({"shift": 1, "blades": 1}, None, 7)],
}


def square(number):
    return number * number


def drive(evaluations=None, **settings):
    with mftree.Search(BOUNDS, 14, seed=7, **settings) as search:
        for query in itertools.islice(iter(search.ask, None), evaluations):
            x = [query.x["shift"], query.x["gain"], query.x["blades"], METALS.index(query.x["metal"])]
            value = square(x[0] - 0.25) + square(x[1] - 1) + square(x[2] - 3) + x[3] + (1 - query.fidelity)
            print(query.ticket, struct.pack(">Q5d", query.seed, query.fidelity, *x).hex(" ", 8).upper())
            search.tell(query, value, [x[0] + x[1]] if "constraints" in settings else None)


if len(sys.argv) > 1:
    drive(int(sys.argv[2]), journal=sys.argv[1], **LIMITED)
else:
    drive(**LIMITED)
    drive(strategy="lean", **LIMITED)
    drive(strategy="mfpoo", costs=lambda fidelity: 0.125 + square(fidelity))
