from pathlib import Path

ROOT = Path(__file__).parents[2]
BOX = [(-2, 2), (-2, 2)]


def bowl(x, fidelity):
    return (x[0] - 0.5) ** 2 + (x[1] + 0.25) ** 2 + 0.1 * (1 - fidelity)
