"""Each experiment and each method once at a tiny size. Made-up files stand in for the data sets that must be fetched."""

import gzip
import os
import shutil
import subprocess
import sys
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import measure
import numpy as np
import pandas
import pytest
import store
import synthetic
from experiments import EXPERIMENTS, HELD_OUT
from methods import METHODS
from scipy.optimize import minimize
from trial import BudgetSpent, Trial

import report

HERE = Path(__file__).parent
BOCA_PYTHON = os.environ.get("BOCA_PYTHON", "")
needs_torch = pytest.mark.skipif(not find_spec("torch"), reason="PyTorch is not installed")
needs_dragonfly = pytest.mark.skipif(not Path(BOCA_PYTHON).is_file(), reason="Dragonfly is not installed")
MARKS = {"botorch": needs_torch, "boca": needs_dragonfly}


def command(script, *words, python=sys.executable):
    return subprocess.run([python, HERE / script, *map(str, words)], capture_output=True, text=True, check=False)


@pytest.mark.parametrize("name", [*synthetic.TASKS, *HELD_OUT])
def test_the_least_regret_is_zero(name):
    task = Trial(EXPERIMENTS[name].load(None), [2], seed=1).task
    box = [parameter[:2] for parameter in task.parameters]
    starts = np.random.default_rng(0).uniform(*np.transpose(box), (20, len(box)))
    least = min(minimize(task.judge, start, (0,), bounds=box).fun for start in starts)
    assert abs(least) < 1e-6


def test_an_answer_is_judged_before_its_budget_is_passed():
    trial = Trial(synthetic.TASKS["branin"], [2, 3.5], seed=1)
    with pytest.raises(BudgetSpent):
        while True:
            trial.evaluate(trial.random.random(2), 1.0)
    assert [(record.budget, record.evaluations) for record in trial.records] == [(2, 2), (3.5, 3)]


@pytest.mark.parametrize("method", [pytest.param(name, marks=MARKS.get(name, ())) for name in METHODS])
def test_a_method_beats_a_typical_point(method, tmp_path):
    if method == "boca":
        command("measure.py", "currin", "--methods", method, "--seeds", 1, "--runs", tmp_path, python=BOCA_PYTHON)
        answer = store.read(tmp_path, "currin")[1]
    else:
        answer = measure.records(synthetic.TASKS["currin"], method, [10], seed=1)[0]
    assert answer.budget == 10 and answer.loss < 3  # The median point's regret is above 6.


@pytest.mark.parametrize(
    "method", ["default", "mfpoo", "mf-gp-ucb", "mf-sko", "smac", pytest.param("botorch", marks=needs_torch)]
)
def test_a_method_uses_just_the_two_levels_that_exist(method):
    task, seen = HELD_OUT["park91b"].load(None), set()
    watched = replace(task, observe=lambda x, z, seed: seen.add(z) or task.observe(x, z, seed))
    measure.records(watched, method, [5], seed=1)
    assert seen == {0, 1}


def test_each_seed_crops_the_box_in_its_own_way():
    task = HELD_OUT["bohachevsky"].load(None)
    first, again, second = (Trial(task, [2], seed).point(np.full(2, 0.5)) for seed in (1, 1, 2))
    assert first == again != second


def test_stored_runs_are_kept_and_missing_ones_are_made(tmp_path):
    words = [*synthetic.TASKS, "--methods", "default", "mfpoo", "--budgets", 2, "--runs", tmp_path, "--seeds"]
    assert command("measure.py", *words, 1).stdout.count("seed 1") == 8
    before = store.read(tmp_path, "branin")
    printed = command("measure.py", *words, 2).stdout
    assert printed.count("seed 2") == 8 and "seed 1" not in printed
    assert set(before) < set(store.read(tmp_path, "branin"))


@pytest.fixture
def data(tmp_path):
    """Two classes that are easy to tell apart, and a radiation that follows the temperature."""
    random, labels = np.random.default_rng(0), np.arange(60, dtype=np.uint8) % 2
    for part in ("train", "t10k"):
        for name, header, values in (("images-idx3", 16, np.repeat(labels * 255, 784)), ("labels-idx1", 8, labels)):
            (tmp_path / f"{part}-{name}-ubyte.gz").write_bytes(gzip.compress(bytes(header) + values.tobytes()))
    for name in ("test_batch", *(f"data_batch_{number}" for number in range(1, 6))):
        np.array([[label] + [label * 255] * 3072 for label in (0, 1)] * 2, np.uint8).tofile(tmp_path / f"{name}.bin")
    columns = ["UNIXTime", "Temperature", "Pressure", "Humidity", "WindDirection(Degrees)", "Speed"]
    weather = pandas.DataFrame(random.random((200, 6)), columns=columns)
    weather.assign(Radiation=1000 * weather.Temperature).to_csv(tmp_path / "SolarPrediction.csv", index=False)
    for index, label in enumerate(labels):
        group = tmp_path / "20news-bydate-train" / ("rec.autos", "sci.space")[label]
        group.mkdir(parents=True, exist_ok=True)
        (group / str(index)).write_text(f"{('wheels', 'orbit')[label]} post{index}")
    return tmp_path


@pytest.mark.parametrize(
    ("name", "unit"),
    [
        ("xgboost-mnist", [0.1, 0.1, 0.02, 0, 0.9]),
        ("xgboost-solar", [0.1, 0.9, 0.1, 0, 0.9]),
        ("svm-news", [0.6, 0.5, 0]),
        pytest.param("convnet-fashion", [0, 0, 0, 0, 1, 0], marks=needs_torch),
        pytest.param("convnet-cifar10", [0, 0, 0, 0, 0.5, 0], marks=needs_torch),
    ],
)
def test_a_learner_learns_from_its_files(name, unit, data):
    task = EXPERIMENTS[name].load(None if name == "convnet-fashion" else data)
    point = Trial(task, [2], seed=1).point(np.array(unit))
    assert task.judge(point, 1) < 45
    assert np.isfinite(task.observe(point, 0.0, 1))
    assert np.isfinite(measure.records(task, "poo", [2], seed=1)[0].loss)


def test_missing_data_is_named(tmp_path):
    result = command("measure.py", "xgboost-solar", "--methods", "default", "--data", tmp_path, "--runs", tmp_path)
    assert result.returncode == 1 and "SolarPrediction.csv" in result.stderr and "Traceback" not in result.stderr


def test_the_page_and_its_plot_match_the_stored_runs(tmp_path):
    shutil.copy(report.DOCS / "results.md", tmp_path)
    assert command("report.py", "--docs", tmp_path).returncode == 0
    for name in ("results.md", "regret.svg"):
        assert (tmp_path / name).read_bytes() == (report.DOCS / name).read_bytes(), f"benches/report rewrites {name}"
