"""Rewrites the tables and the plot of these experiments in docs/results.md, from the stored runs."""

import argparse
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import fmean, geometric_mean, stdev

import matplotlib
import store
from experiments import HELD_OUT, HELD_OUT_BUDGET, LEARNERS, SLOW_BUDGET, SYNTHETIC
from matplotlib.figure import Figure
from methods import METHODS
from store import Row

DOCS = Path(__file__).resolve().parents[2] / "docs"
PENS = {
    "default": ("#0059b3", "o", 2.8),
    "mfpoo": ("#009e73", "s", 2.0),
    "poo": ("#8c6d31", "x", 1.0),
    "boca": ("#d55e00", "^", 1.2),
    "mf-gp-ucb": ("#e69f00", "v", 1.2),
    "mf-sko": ("#cc79a7", "D", 1.2),
    "gp-ucb": ("#888888", "<", 1.0),
    "gp-ei": ("#888888", ">", 1.0),
    "botorch": ("#000000", "P", 1.2),
    "smac": ("#56b4e9", "*", 1.2),
}
"""Each method's colour, marker and line width. The colours stay apart for colour-blind readers."""

FLOOR = 0.01
"""Added to each held-out mean regret in a geometric mean, so that gaps far below the noise don't count."""

Cells = dict[tuple[str, float], list[Row]]
"""One experiment's runs, by method and budget."""


def cells_of(folder: Path, experiment: str) -> Cells:
    cells: Cells = {}
    for row in store.read(folder, experiment):
        cells.setdefault((row.method, row.budget), []).append(row)
    return cells


def standard_error(samples: Sequence[float]) -> float:
    return stdev(samples) / len(samples) ** 0.5 if len(samples) > 1 else 0.0


def losses(rows: Iterable[Row]) -> list[float]:
    return [row.loss for row in rows]


def short(number: float) -> str:
    """Two significant digits, with no exponent. A regret that is only rounding error is 0."""
    return "0" if number < 1e-5 else f"{number:.{max(0, 1 - int(f'{number:.1e}'.split('e')[1]))}f}"


def with_error(rows: Sequence[Row]) -> str:
    return f"{short(fmean(losses(rows)))} ± {short(standard_error(losses(rows)))}"


def label(method: str, budget: float, full: float) -> str:
    return METHODS[method].label + ("" if budget == full else f", budget {budget:g}")


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(cells)} |" for cells in (header, *rows)]
    return "\n".join([lines[0], "|---" + "|--:" * (len(header) - 1) + "|", *lines[1:]])


def held_out(problems: Sequence[Cells]) -> str:
    runs = {key: [cells[key] for cells in problems] for key in problems[0] if all(key in cells for cells in problems)}
    overall = {key: geometric_mean(FLOOR + fmean(losses(rows)) for rows in each) for key, each in runs.items()}
    lines = (
        [label(*key, HELD_OUT_BUDGET), *map(with_error, runs[key]), short(overall[key])]
        for key in sorted(runs, key=lambda key: overall[key])
    )
    return table(["method", *(experiment.title for experiment in HELD_OUT.values()), "all"], lines)


def regrets(problems: dict[str, Cells]) -> str:
    """Each problem at the largest budget that all methods reach, and the geometric means at every budget."""
    budgets = sorted({budget for cells in problems.values() for _, budget in cells})

    def runs(method: str, budget: float) -> list[list[Row]]:
        found = [cells.get((method, budget), []) for cells in problems.values()]
        return found if all(found) else []

    def overall(method: str, budget: float) -> float:
        return geometric_mean(fmean(losses(rows)) for rows in runs(method, budget))

    def line(method: str) -> list[str]:
        each = runs(method, SLOW_BUDGET)
        return [
            METHODS[method].label,
            *map(with_error, each),
            *(short(overall(method, budget)) if runs(method, budget) else "" for budget in budgets),
            short(fmean(row.own_seconds for rows in each for row in rows)),
        ]

    ranked = sorted((name for name in METHODS if runs(name, SLOW_BUDGET)), key=lambda name: overall(name, SLOW_BUDGET))
    titles = [SYNTHETIC[name].title for name in problems]
    return table(["method", *titles, *(f"all, at {budget:g}" for budget in budgets), "own s"], map(line, ranked))


def learner(title: str, cells: Cells) -> str:
    full = max(budget for _, budget in cells)
    reference = {row.seed: row.loss for row in cells.get(("default", full), [])}

    def line(method: str, budget: float) -> list[str]:
        rows = cells[method, budget]
        gaps = [row.loss - reference[row.seed] for row in rows if row.seed in reference]
        return [
            label(method, budget, full),
            f"{fmean(losses(rows)):.1f}",
            f"{fmean(gaps):+.1f} ± {standard_error(gaps):.1f}" if any(gaps) else "",
            f"{fmean(row.evaluations for row in rows):.0f}",
            short(fmean(row.own_seconds for row in rows)),
            str(len(rows)),
        ]

    ranked = sorted(cells, key=lambda key: fmean(losses(cells[key])))
    return table([title, "loss", "less the default's", "evaluations", "own s", "seeds"], (line(*key) for key in ranked))


def plot(problems: dict[str, Cells]) -> Figure:
    figure = Figure(figsize=(9, 7.5), layout="constrained")
    for index, (name, cells) in enumerate(problems.items()):
        axes = figure.add_subplot(2, 2, index + 1, title=SYNTHETIC[name].title, xscale="log", yscale="log")
        for method, (colour, marker, width) in PENS.items():
            budgets = sorted(budget for known, budget in cells if known == method)
            means = [fmean(losses(cells[method, budget])) for budget in budgets]
            errors = [standard_error(losses(cells[method, budget])) for budget in budgets]
            axes.plot(budgets, means, color=colour, marker=marker, linewidth=width, label=METHODS[method].label)
            axes.errorbar(budgets, means, errors, fmt="none", color=colour, linewidth=1, alpha=0.6)
        axes.set_xticks(SYNTHETIC[name].budgets, [f"{budget:g}" for budget in SYNTHETIC[name].budgets])
        axes.minorticks_off()
        axes.yaxis.set_major_formatter("{x:g}")
        axes.grid(color="#e8e8e8")
        axes.set(xlabel="cost, in full evaluations", ylabel="mean simple regret ± standard error")
    figure.legend(handles=figure.axes[0].lines, loc="outside lower center", ncols=5, frameon=False)
    return figure


def with_block(page: str, name: str, text: str) -> str:
    """The page with new text between `<!-- name -->` and the next `<!-- end -->`."""
    page, count = re.subn(
        f"(?s)(<!-- {name} -->).*?(<!-- end -->)", lambda old: f"{old[1]}\n\n{text}\n\n{old[2]}", page
    )
    if count != 1:
        raise ValueError(f"results.md must have one block named {name}")
    return page


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=Path, default=store.STORED, help="the folder of the stored runs")
    parser.add_argument("--docs", type=Path, default=DOCS, help="the folder of results.md and regret.svg")
    options = parser.parse_args()
    problems = {name: cells_of(options.runs, name) for name in SYNTHETIC}
    learners = {experiment.title: cells_of(options.runs, name) for name, experiment in LEARNERS.items()}
    blocks = {
        "held-out": held_out([cells_of(options.runs, name) for name in HELD_OUT]),
        "synthetic": regrets(problems),
        "learners": "\n\n".join(learner(title, cells) for title, cells in learners.items() if cells),
        "versions": "The runs used " + ", ".join(map(" ".join, store.versions(options.runs).items())) + ".",
    }
    page = (options.docs / "results.md").read_text(encoding="utf-8")
    for name, text in blocks.items():
        page = with_block(page, name, text)
    (options.docs / "results.md").write_text(page, encoding="utf-8")
    # Text stays text, and the same runs give the same bytes.
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "regret"}):
        plot(problems).savefig(options.docs / "regret.svg", metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    main()
