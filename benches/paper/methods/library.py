"""mftree's strategies, through its Python package."""

from typing import Any

import mftree
from trial import Parameter, Trial

PAPER_RHO_MAX = 0.95


def bounds(parameter: Parameter) -> mftree.Real | mftree.Integer | mftree.Choice:
    lower, upper, kind = parameter
    if kind == "category":
        return mftree.Choice(list(range(int(lower), int(upper) + 1)))
    return mftree.Integer(int(lower), int(upper)) if kind == "integer" else mftree.Real(lower, upper, log=kind == "log")


def run(trial: Trial, **settings: Any) -> None:
    space = {f"x{index}": bounds(parameter) for index, parameter in enumerate(trial.task.parameters)}
    costs = [trial.task.cost(level) for level in trial.task.levels] if trial.task.levels else trial.task.cost
    search = mftree.Search(space, trial.budget, costs=costs, maximize=True, seed=trial.seed, **settings)
    trial.answer = lambda: list(search.best().x.values())
    while query := search.ask():
        search.tell(query, trial.evaluate_point(list(query.x.values()), query.fidelity))
    trial.close_budget()


def default(trial: Trial) -> None:
    run(trial)


def mfpoo(trial: Trial) -> None:
    run(trial, strategy="mfpoo", noise=trial.task.noise, rho_max=PAPER_RHO_MAX)


def poo(trial: Trial) -> None:
    run(trial, strategy="poo", noise=trial.task.noise, rho_max=PAPER_RHO_MAX)
