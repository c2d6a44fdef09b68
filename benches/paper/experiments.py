"""The experiments by name, with their budgets in full evaluations."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

import synthetic
from trial import Task

SLOW_METHODS = ("botorch", "smac")
SLOW_BUDGET = 20
"""The runs of the slow methods end here."""
HELD_OUT_BUDGET = 10


class Experiment(NamedTuple):
    title: str
    load: Callable[[Path | None], Task]
    """Takes the folder of the data, or None for its usual place."""
    budgets: tuple[float, ...]
    """Where there is only one, the default strategy also runs on a third of it."""
    seeds: int = 10

    def budgets_of(self, method: str) -> tuple[float, ...]:
        if method == "default" and len(self.budgets) == 1:
            return (round(self.budgets[0] / 3, 2), *self.budgets)
        return tuple(budget for budget in self.budgets if method not in SLOW_METHODS or budget <= SLOW_BUDGET)


def formula(name: str) -> Experiment:
    return Experiment(name.capitalize(), lambda _: synthetic.TASKS[name], (5, 10, 20, 50))


def learner(title: str, module: str, function: str, seeds: int = 10) -> Experiment:
    return Experiment(title, lambda folder: getattr(import_module(module), function)(folder), (10,), seeds)


def held_out(title: str, name: str) -> Experiment:
    return Experiment(title, lambda _: import_module("held_out").task(name), (HELD_OUT_BUDGET,))


HELD_OUT = {
    "bohachevsky": held_out("Bohachevsky", "bohachevsky"),
    "booth": held_out("Booth", "booth"),
    "himmelblau": held_out("Himmelblau", "himmelblau"),
    "camelback": held_out("camelback", "six_hump_camelback"),
    "park91a": held_out("Park91A", "park91a"),
    "park91b": held_out("Park91B", "park91b"),
}
SYNTHETIC = {name: formula(name) for name in synthetic.TASKS}
LEARNERS = {
    "convnet-fashion": learner("ConvNet, Fashion-MNIST", "convnet", "on_fashion", seeds=20),
    "convnet-cifar10": learner("ConvNet, CIFAR-10", "convnet", "on_cifar10"),
    "xgboost-mnist": learner("XGBoost, MNIST", "learners", "xgboost_on_mnist"),
    "xgboost-solar": learner("XGBoost, solar radiation", "learners", "xgboost_on_solar"),
    "svm-news": learner("SVM, 20 Newsgroups", "learners", "svm_on_news"),
}
EXPERIMENTS = HELD_OUT | SYNTHETIC | LEARNERS
