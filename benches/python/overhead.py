"""The optimiser's own processor time for each trial, beside that of Optuna's Gaussian-process sampler.

It needs mftree, Optuna, SciPy and PyTorch. Set OMP_NUM_THREADS=1, so that idle threads do not count against the peer.
"""

import argparse
import math
import statistics
import time
from collections.abc import Callable, Sequence

import mftree
import optuna
from mftree.optuna import MftreeSampler

Objective = Callable[[Sequence[float]], float]
Bounds = list[tuple[float, float]]
Optimiser = Callable[[Objective, Bounds, int, int], object]


def rippled_valley(x: Sequence[float]) -> float:
    """A bent valley with ripples, in the unit cube. Its least value is 0, where every parameter is 0.3."""
    offsets = [value - 0.3 for value in x]
    bend = sum((after - 2 * before**2) ** 2 for before, after in zip([0.0, *offsets], offsets, strict=False))
    return 4 * bend + sum(0.1 * (1 - math.cos(12 * offset)) for offset in offsets)


def study_with(make: Callable[[int, int], optuna.samplers.BaseSampler]) -> Optimiser:
    def optimise(objective: Objective, bounds: Bounds, trials: int, seed: int) -> None:
        optuna.create_study(sampler=make(trials, seed)).optimize(
            lambda trial: objective([trial.suggest_float(f"x{i}", *ends) for i, ends in enumerate(bounds)]), trials
        )

    return optimise


OPTIMISERS: dict[str, Optimiser] = {
    "optuna GPSampler": study_with(lambda _, seed: optuna.samplers.GPSampler(seed=seed)),
    "mftree.minimize": lambda objective, bounds, trials, seed: mftree.minimize(objective, bounds, trials, seed=seed),
    "MftreeSampler": study_with(lambda trials, seed: MftreeSampler(trials, seed=seed)),
}


def measure(optimise: Optimiser, objective: Objective, bounds: Bounds, trials: int, seed: int) -> tuple[float, float]:
    """The seconds for each trial outside the objective, and the least value seen."""
    values, inside = [], 0.0

    def timed(x: Sequence[float]) -> float:
        nonlocal inside
        began = time.process_time()
        values.append(objective(x))
        inside += time.process_time() - began
        return values[-1]

    began = time.process_time()
    optimise(timed, bounds, trials, seed)
    return (time.process_time() - began - inside) / len(values), min(values)


def compare(objective: Objective, bounds: Bounds, trials: int, seeds: int) -> None:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    print(f"{len(bounds)} parameters, {trials} trials, {seeds} seeds, Optuna {optuna.__version__}")
    peer = None
    for name, optimise in OPTIMISERS.items():
        measure(optimise, objective, bounds, 12, 0)  # The first run pays for imports.
        runs = [measure(optimise, objective, bounds, trials, seed) for seed in range(1, seeds + 1)]
        seconds, best = statistics.mean(run[0] for run in runs), statistics.median(run[1] for run in runs)
        peer = peer or seconds
        print(f"{name:18}{1000 * seconds:8.1f} ms a trial{seconds / peer:8.3f} of the peer's   median best {best:.4g}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dim", type=int, default=6)
    parser.add_argument("--trials", type=int, default=100)
    parser.add_argument("--seeds", type=int, default=3)
    given = parser.parse_args()
    compare(rippled_valley, [(0, 1)] * given.dim, given.trials, given.seeds)
