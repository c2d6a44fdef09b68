"""GP-UCB, GP-EI and MF-GP-UCB. These are our own versions of the published algorithms."""

import math
from collections.abc import Callable
from copy import copy

import numpy as np
from trial import Array, Trial

from .common import DESIGN_SHARES, evaluate_design, latin_hypercube, levels, maximise
from .kriging import Model, expected_improvement, matern

FIRST_THRESHOLD = 0.01
"""MF-GP-UCB's zeta and gamma start at this share of the range of the first values."""


def confidence(trial: Trial) -> float:
    """The square root of beta_t = 0.2 d log(2 t), the practical choice of Kandasamy and others."""
    return math.sqrt(0.2 * trial.dim * math.log(2 * len(trial.values)))


def at_full_fidelity(trial: Trial, acquisition: Callable[[Model], Callable[[Array], Array]]) -> None:
    model = Model(matern(trial.dim))
    for unit in latin_hypercube(trial, min(5, int(trial.budget))):
        trial.evaluate(unit, 1.0)
    trial.answer = lambda: trial.point(maximise(lambda points: model.predict(points)[0], trial))
    while True:
        model.fit(np.array(trial.units), np.array(trial.values))
        trial.evaluate(maximise(acquisition(model), trial), 1.0)


def bound(model: Model, points: Array, deviations: float) -> Array:
    mean, deviation = model.predict(points)
    return mean + deviations * deviation


def gp_ucb(trial: Trial) -> None:
    """Srinivas, Krause, Kakade and Seeger."""
    at_full_fidelity(trial, lambda model: lambda points: bound(model, points, confidence(trial)))


def gp_ei(trial: Trial) -> None:
    """Jones, Schonlau and Welch. With noise, the value to beat is the best posterior mean of an evaluated point."""

    def acquisition(model: Model) -> Callable[[Array], Array]:
        best = float(model.predict(np.array(trial.units))[0].max())
        return lambda points: expected_improvement(*model.predict(points), best)

    at_full_fidelity(trial, acquisition)


class MfGpUcb:
    """Kandasamy, Dasarathy, Oliva, Schneider and Póczos: a process for each level, and bounds on their bias.

    Level m of M is taken to be within (M - m) zeta of the truth. A point is evaluated on the lowest level whose
    confidence band there is still wider than that level's gamma.
    """

    def __init__(self, trial: Trial) -> None:
        self.trial, self.levels, self.top = trial, levels(trial), len(levels(trial)) - 1
        self.models = {0: Model(matern(trial.dim))}
        evaluate_design(trial)
        for level in range(len(DESIGN_SHARES)):
            self.refit(level)
        self.zeta = FIRST_THRESHOLD * float(np.ptp(trial.values))
        self.gammas = [self.zeta] * self.top
        self.steps_without_rising = [0] * self.top

    def refit(self, level: int) -> None:
        """The higher levels have too few points for hyperparameters of their own, so they take the lowest's."""
        rows = np.array(self.trial.fidelities) == self.levels[level]
        points, values = np.array(self.trial.units)[rows], np.array(self.trial.values)[rows]
        if level == 0:
            self.models[0].fit(points, values)
        else:
            self.models[level] = copy(self.models[0])
            self.models[level].condition(points, values)

    def bounds(self, points: Array, side: int) -> Array:
        """Each level's upper bounds on the true value for side 1, or its lower ones for -1."""
        deviations = side * confidence(self.trial)
        biases = {level: side * (self.top - level) * self.zeta for level in self.models}
        return np.array([bound(model, points, deviations) + biases[level] for level, model in self.models.items()])

    def answer(self) -> list[float]:
        """The evaluated point with the highest lower bound. Elsewhere, zeta may understate the bias by far."""
        points = np.array(self.trial.units)
        return self.trial.point(points[self.bounds(points, -1).max(axis=0).argmax()])

    def is_uncertain(self, unit: Array, level: int) -> bool:
        if level not in self.models:
            return True
        return bool(confidence(self.trial) * self.models[level].predict(unit[None])[1][0] >= self.gammas[level])

    def evaluate(self, unit: Array, level: int) -> float:
        value = self.trial.evaluate(unit, self.levels[level])
        self.refit(level)
        return value

    def step(self) -> None:
        unit = maximise(lambda points: self.bounds(points, 1).min(axis=0), self.trial)
        level = next((level for level in range(self.top) if self.is_uncertain(unit, level)), self.top)
        value = self.evaluate(unit, level)
        # A value that the level below does not explain is checked there, and may raise zeta.
        if level - 1 in self.models and abs(value - self.models[level - 1].predict(unit[None])[0][0]) > self.zeta:
            gap = abs(value - self.evaluate(unit, level - 1))
            if gap > self.zeta:
                self.zeta = 2 * gap
        # Gamma doubles when the steps on its level or below have cost more than one on the next.
        for lower in range(self.top):
            self.steps_without_rising[lower] = self.steps_without_rising[lower] + 1 if level <= lower else 0
            cost, next_cost = (self.trial.task.cost(fidelity) for fidelity in self.levels[lower : lower + 2])
            if self.steps_without_rising[lower] * cost > next_cost:
                self.gammas[lower] *= 2
                self.steps_without_rising[lower] = 0


def mf_gp_ucb(trial: Trial) -> None:
    search = MfGpUcb(trial)
    trial.answer = search.answer
    while True:
        search.step()
