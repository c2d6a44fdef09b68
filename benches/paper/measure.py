"""Runs methods on experiments, and stores each run as it ends. Runs that are stored already are skipped."""

import argparse
import sys
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

import store
from experiments import EXPERIMENTS
from methods import METHODS
from trial import BudgetSpent, Record, Task, Trial


def records(task: Task, method: str, budgets: list[float], seed: int) -> list[Record]:
    search = METHODS[method].load()
    groups = [[budget] for budget in budgets] if METHODS[method].is_mftree else [budgets]
    found = []
    for group in groups:
        trial = Trial(task, group, seed)
        with suppress(BudgetSpent):
            search(trial)
        if len(trial.records) != len(group):
            raise RuntimeError(f"{method} stopped after {trial.spent:g} of its budget of {trial.budget:g}")
        found += trial.records
    return found


def measure(name: str, options: argparse.Namespace) -> None:
    experiment = EXPERIMENTS[name]
    task = experiment.load(options.data)
    rows = [row for row in store.read(options.runs, name) if not (options.afresh and row.method in options.methods)]
    store.write(options.runs, name, rows)
    seeds = experiment.seeds if options.seeds is None else options.seeds
    for seed in range(options.first_seed, options.first_seed + seeds):
        for method in options.methods:
            budgets = options.budgets or list(experiment.budgets_of(method))
            if {row.budget for row in rows if (row.method, row.seed) == (method, seed)}.issuperset(budgets):
                continue
            new = [store.Row(method, seed, *record) for record in records(task, method, budgets, seed)]
            rows = [
                row for row in store.read(options.runs, name) if not any(row[:3] == other[:3] for other in new)
            ] + new
            store.write(options.runs, name, rows)
            store.note_version(options.runs, METHODS[method].package, version(METHODS[method].package))
            print(f"{name}, {method}, seed {seed}: loss {new[-1].loss:.4g}, {new[-1].own_seconds:.1f} s", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("experiments", nargs="+", choices=EXPERIMENTS)
    parser.add_argument("--methods", nargs="+", choices=METHODS, required=True)
    parser.add_argument("--seeds", type=int, help="how many, in place of the experiment's")
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--budgets", nargs="+", type=float, help="in full evaluations, in place of the experiment's")
    parser.add_argument("--data", type=Path, help="the folder that holds the experiment's data set")
    parser.add_argument("--runs", type=Path, default=store.STORED, help="the folder of the stored runs")
    parser.add_argument("--afresh", action="store_true", help="drop these methods' stored runs first")
    options = parser.parse_args()
    if options.budgets and min(options.budgets) < 2:
        parser.error("a budget must be at least 2")
    try:
        for name in options.experiments:
            measure(name, options)
    except FileNotFoundError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
