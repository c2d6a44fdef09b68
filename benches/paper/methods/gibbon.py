"""BoTorch's multi-fidelity process, with its cost-aware max-value entropy search in the GIBBON form.

Its other multi-fidelity acquisition, the knowledge gradient, takes seconds a step, and a run has hundreds of steps.
"""

import warnings
from typing import Any

import numpy as np
import torch
from botorch.acquisition.cost_aware import InverseCostWeightedUtility
from botorch.acquisition.max_value_entropy_search import qMultiFidelityLowerBoundMaxValueEntropy
from botorch.fit import fit_gpytorch_mll
from botorch.models import SingleTaskMultiFidelityGP
from botorch.models.deterministic import GenericDeterministicModel
from gpytorch.mlls import ExactMarginalLogLikelihood
from trial import Array, Trial

from .common import REFIT_GROWTH, evaluate_design, levels, maximise

FIT_TOLERANCE = 1e-5
"""A fit ends when the likelihood gains less than this share in a step."""
MAXIMUM_CANDIDATES = 300
"""Random points, beside the evaluated ones, from which the distribution of the maximum is estimated."""
DRAWS = 128
"""Random points at which the acquisition is first tried, on each level."""

warnings.filterwarnings("ignore", module="botorch|gpytorch|linear_operator")


def on_level(points: Array, fidelity: float) -> torch.Tensor:
    return torch.tensor(np.column_stack([points, np.full(len(points), fidelity)]))


def in_full(rows: torch.Tensor) -> torch.Tensor:
    return torch.cat([rows[..., :-1], torch.ones_like(rows[..., -1:])], dim=-1)


class Search:
    def __init__(self, trial: Trial) -> None:
        self.trial, self.refit_at = trial, 0.0
        self.hyperparameters: dict[str, Any] = {}

    def fit(self) -> None:
        """A new model on all the data. It starts from the last one's hyperparameters."""
        trial = self.trial
        rows = torch.tensor(np.column_stack([trial.units, trial.fidelities]))
        values = torch.tensor(trial.values, dtype=rows.dtype)[:, None]
        self.model = SingleTaskMultiFidelityGP(rows, values, data_fidelities=[trial.dim])
        for name, value in self.hyperparameters.items():
            self.model.get_parameter(name).data = value.data
        if len(rows) >= self.refit_at:
            self.refit_at = REFIT_GROWTH * len(rows)
            likelihood = ExactMarginalLogLikelihood(self.model.likelihood, self.model)
            fit_gpytorch_mll(likelihood, optimizer_kwargs={"options": {"ftol": FIT_TOLERANCE}})
            self.hyperparameters = dict(self.model.named_parameters())

    @torch.no_grad()
    def answer(self) -> list[float]:
        best = maximise(lambda points: self.model.posterior(on_level(points, 1)).mean[:, 0].numpy(), self.trial)
        return self.trial.point(best)

    @torch.no_grad()
    def choose(self) -> tuple[Array, float]:
        trial = self.trial
        cost = GenericDeterministicModel(lambda rows: trial.task.cost(rows[..., -1:]))
        acquisition = qMultiFidelityLowerBoundMaxValueEntropy(
            self.model,
            on_level(trial.random.random((MAXIMUM_CANDIDATES, trial.dim)), 1),
            cost_aware_utility=InverseCostWeightedUtility(cost),
            project=in_full,
        )

        def by_level(points: Array) -> Array:
            rows = torch.cat([on_level(points, fidelity) for fidelity in levels(trial)])
            return np.asarray(acquisition(rows[:, None]).reshape(len(levels(trial)), -1))

        unit = maximise(lambda points: by_level(points).max(axis=0), trial, DRAWS)
        return unit, levels(trial)[np.argmax(by_level(unit[None]))]


def search(trial: Trial) -> None:
    torch.manual_seed(trial.seed)
    state = Search(trial)
    evaluate_design(trial)
    trial.answer = state.answer
    while True:
        state.fit()
        trial.evaluate(*state.choose())
