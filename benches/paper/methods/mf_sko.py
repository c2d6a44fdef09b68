"""Our own version of multiple-fidelity sequential kriging optimisation, by Huang, Allen, Notz and Miller.

Each level is the one below plus an independent Gaussian process. The augmented expected improvement of a point and a
level is that at full fidelity, times the level's posterior correlation with the truth, a discount for its noise, and
the ratio of the costs.
"""

from typing import Any

import numpy as np
from sklearn.gaussian_process.kernels import ConstantKernel, Kernel, Matern, Product
from trial import Array, Trial

from .common import evaluate_design, levels, maximise
from .kriging import Model, expected_improvement, matern


class FromLevel(Product):  # type: ignore[misc]
    """A product of kernels that acts on the levels from `lowest` up. A row's last column is its fidelity."""

    def __init__(self, k1: Kernel, k2: Kernel, lowest: float = 0.0) -> None:
        super().__init__(k1, k2)
        self.lowest = lowest

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        return {**super().get_params(deep), "lowest": self.lowest}

    def __call__(self, X: Array, Y: Array | None = None, eval_gradient: bool = False) -> Any:
        mask = np.outer(X[:, -1] >= self.lowest, (X if Y is None else Y)[:, -1] >= self.lowest)
        result = super().__call__(X[:, :-1], None if Y is None else Y[:, :-1], eval_gradient)
        return (mask * result[0], mask[..., None] * result[1]) if eval_gradient else mask * result

    def diag(self, X: Array) -> Any:
        return (X[:, -1] >= self.lowest) * super().diag(X[:, :-1])


def kernel(trial: Trial) -> Kernel:
    """The differences between levels rest on few points, so each has one length for all axes."""
    base = matern(trial.dim)
    total = FromLevel(base.k1, base.k2)
    for fidelity in levels(trial)[1:]:
        total += FromLevel(ConstantKernel(0.05, (1e-3, 10)), Matern(0.5 * trial.dim**0.5, (0.2, 10), nu=2.5), fidelity)
    return total


def choose(model: Model, trial: Trial) -> tuple[Array, float]:
    """The point with the most augmented improvement at full fidelity, and the level with the most at that point."""
    mean, deviation = model.predict(in_full(np.array(trial.units)))
    effective_best = float(mean[np.argmax(mean - deviation)])

    def noise_discount(variance: Array) -> Array:
        return np.asarray(1 - model.noise / np.sqrt(variance + model.noise**2))

    def improvement(points: Array) -> Array:
        mean, deviation = model.predict(in_full(points))
        return expected_improvement(mean, deviation, effective_best) * noise_discount(deviation**2)

    unit = maximise(improvement, trial)
    covariance = model.covariance(np.array([[*unit, fidelity] for fidelity in levels(trial)]))
    variances = np.maximum(covariance.diagonal(), 1e-18)
    correlations = covariance[-1] / np.sqrt(variances * variances[-1])
    costs = np.array([trial.task.cost(fidelity) for fidelity in levels(trial)])
    return unit, levels(trial)[np.argmax(correlations * noise_discount(variances) / costs)]


def in_full(points: Array) -> Array:
    return np.column_stack([points, np.ones(len(points))])


def search(trial: Trial) -> None:
    model = Model(kernel(trial))
    evaluate_design(trial)
    trial.answer = lambda: trial.point(maximise(lambda points: model.predict(in_full(points))[0], trial))
    while True:
        model.fit(np.column_stack([trial.units, trial.fidelities]), np.array(trial.values))
        trial.evaluate(*choose(model, trial))
