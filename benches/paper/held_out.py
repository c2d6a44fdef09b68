"""Two-level functions from the package mf2, by van Rijn and Schmitt, that no strategy of mftree was tuned on.

They stay a test only while nothing is tuned on them. The loss is the simple regret, in standard deviations of the noise.
"""

import mf2
import numpy as np
from trial import Parameter, Task

CHEAP_COST = 0.1
NOISE_SHARE = 0.01
"""Of the function's standard deviation over its whole box."""
MOST_CROPPED = 0.4
"""A seed moves each bound up to this share of its way to the optimum, so that no fixed first point hits it."""


def task(name: str) -> Task:
    function = getattr(mf2, name)
    by_level, least = {0.0: function.low, 1.0: function.high}, function.high(function.x_opt).item()
    sample = np.random.default_rng(0).uniform(function.l_bound, function.u_bound, (10_000, function.ndim))
    noise = NOISE_SHARE * float(function.high(sample).std())

    def crop(seed: int) -> list[Parameter]:
        shares = np.random.default_rng([seed, 2]).uniform(0, MOST_CROPPED, function.bounds.shape)
        return [Parameter(*ends) for ends in (function.bounds + shares * (function.x_opt - function.bounds)).T.tolist()]

    return Task(
        [Parameter(*ends) for ends in function.bounds.T.tolist()],
        observe=lambda x, z, seed: np.random.default_rng(seed).normal(-by_level[z](x).item(), noise),
        cost=lambda z: CHEAP_COST + (1 - CHEAP_COST) * z,
        judge=lambda x, _: (function.high(x).item() - least) / noise,
        noise=noise,
        levels=tuple(by_level),
        crop=crop,
    )
