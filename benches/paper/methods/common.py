"""What the model-based peers share: their fidelities, their first points, and the search of an acquisition."""

from collections.abc import Callable

import numpy as np
from scipy.stats import qmc
from trial import Array, Trial

LEVELS = (0.0, 0.5, 1.0)
"""The fidelities of the methods that need a finite set, on a task that has none."""
DESIGN_SHARES = (0.08, 0.04)
"""The share of the budget that the first points take on each of the lowest two levels."""
SHORT_BUDGET = 20
REFIT_GROWTH = 1.2
"""Hyperparameters are fitted again when the data has grown by this factor. Lower fits better, and takes longer."""
RADII = (0.1, 0.03, 0.01)


def levels(trial: Trial) -> tuple[float, ...]:
    return trial.task.levels or LEVELS


def latin_hypercube(trial: Trial, count: int) -> Array:
    return np.asarray(qmc.LatinHypercube(trial.dim, seed=trial.random).random(count))


def design_cost(trial: Trial, share: float) -> float:
    """A long run is judged at its early budgets too, so its first points cost no more than a short one's."""
    return share * min(trial.budget, SHORT_BUDGET)


def evaluate_design(trial: Trial) -> None:
    """A Latin hypercube on each of the lowest two levels, of at least two points and at most ten for each parameter."""
    for fidelity, share in zip(levels(trial), DESIGN_SHARES, strict=False):
        count = np.clip(design_cost(trial, share) / trial.task.cost(fidelity), 2, 10 * trial.dim)
        for unit in latin_hypercube(trial, int(count)):
            trial.evaluate(unit, fidelity)


def maximise(function: Callable[[Array], Array], trial: Trial, draws: int = 500) -> Array:
    """The best of random points and the evaluated ones, refined by ever smaller clouds around it."""
    points = np.vstack([trial.random.random((draws, trial.dim)), *trial.units[-draws // 4 :]])
    for radius in RADII:
        best = points[np.argmax(function(points))]
        points = np.vstack([best, best + radius * trial.random.normal(size=(draws // 8, trial.dim))]).clip(0, 1)
    return np.asarray(points[np.argmax(function(points))])
