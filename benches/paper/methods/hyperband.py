"""SMAC3's multi-fidelity facade on its defaults: Hyperband, with a random forest that proposes the points."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from ConfigSpace import Categorical, Configuration, ConfigurationSpace, Float
from scipy.optimize import brentq
from smac import MultiFidelityFacade, Scenario
from smac.runhistory import TrialValue
from trial import Array, Trial

TRIALS_PER_BUDGET = 4
"""About what Hyperband's brackets make of a full evaluation's cost. SMAC3 sizes its first design by it."""


def search(trial: Trial) -> None:
    space, cost = ConfigurationSpace(seed=trial.seed), trial.task.cost
    for index, (lower, upper, kind) in enumerate(trial.task.parameters):
        count = int(upper - lower + 1)
        middles = [(choice + 0.5) / count for choice in range(count)]
        space.add(Categorical(f"x{index}", middles) if kind == "category" else Float(f"x{index}", (0, 1)))

    def unit(configuration: Configuration) -> Array:
        return np.array([configuration[f"x{index}"] for index in range(trial.dim)], float)

    def fidelity(resource: float) -> float:
        """Hyperband's resource is the cost."""
        return float(brentq(lambda z: cost(z) - np.clip(resource, cost(0), 1), 0, 1))

    with TemporaryDirectory() as folder:
        scenario = Scenario(
            space,
            output_directory=Path(folder),
            deterministic=True,  # So that it spends nothing on further seeds of one trial.
            n_trials=int(TRIALS_PER_BUDGET * trial.budget),
            min_budget=cost(0),
            max_budget=1.0,
            seed=trial.seed,
        )
        # Where a task has two levels, Hyperband's ratio is that of their costs, so that they are its only rungs.
        rungs = MultiFidelityFacade.get_intensifier(scenario, eta=round(1 / cost(0))) if trial.task.levels else None
        facade = MultiFidelityFacade(scenario, intensifier=rungs, logging_level=False)
        trial.answer = lambda: trial.point(unit(facade.intensifier.get_incumbent()))
        while True:
            job = facade.ask()
            value = trial.evaluate(unit(job.config), fidelity(job.budget))
            facade.tell(job, TrialValue(-value), save=False)
