"""Functions of rows on one core, beside scipy.stats.bootstrap. Arguments: [ROWS [ROUNDS]].

Run it with BLB_LIBRARY and PYTHONPATH as tests/benchmarks/python-formulas sets them. It needs
Linux, for the peak memory. Times are the processor's, and the least of the rounds.
"""

import multiprocessing
import os
import re
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import blb
import numpy as np
from scipy import stats
from sklearn.linear_model import LogisticRegression

SCIPY_RESAMPLES, SCALED_TO = 8, 2000


def gini(x):
    ordered = np.sort(x)
    return 1 + (1 - 2 * np.cumsum(ordered).sum() / ordered.sum()) / len(x)


def trimmed_mean(x):
    return stats.trim_mean(x, 0.1)


def contenders(case, rows):
    """The data's bytes, and then one evaluation, blb's run and a few of SciPy's resamples."""
    rng = np.random.default_rng(1)
    few = {"n_resamples": SCIPY_RESAMPLES, "batch": 1, "method": "percentile", "rng": 1}
    if case != "logistic model":
        x, function = rng.lognormal(size=rows), gini if case == "Gini" else trimmed_mean
        return x.nbytes, [
            lambda: function(x),
            lambda: blb.stat(x, function, seed=1, threads=1),
            lambda: stats.bootstrap((x,), function, **few),
        ]
    x = rng.normal(size=(rows, 10))
    y = rng.logistic(size=rows) < x.sum(axis=1) / 10**0.5
    return x.nbytes + y.nbytes, [
        lambda: LogisticRegression().fit(x, y),
        lambda: blb.model(LogisticRegression(), x, y, seed=1, threads=1),
        lambda: stats.bootstrap(
            (np.arange(rows),), lambda i: LogisticRegression().fit(x[i], y[i]).coef_[0], **few
        ),
    ]


def memory(field):
    return 1024 * int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1])


def measure(case, rows, rounds, which):
    """Seconds, and the peak memory beyond the data's over the data's."""
    contenders(case, 200)[1][which]()  # loads the libraries
    size, works = contenders(case, rows)
    Path("/proc/self/clear_refs").write_text("5")
    before, seconds = memory("VmRSS"), []
    for _ in range(rounds):
        start = time.process_time()
        works[which]()
        seconds.append(time.process_time() - start)
        if len(seconds) == 1:
            peak = memory("VmHWM")
    return min(seconds), (peak - before) / size


def main(rows=1_000_000, rounds=3):
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    print(f"{rows:,} rows; SciPy is scaled from {SCIPY_RESAMPLES} resamples to {SCALED_TO:,}")
    print(f"{'':32}{'seconds':>10}{'evaluations':>13}{'memory':>8}")
    fresh = {"mp_context": multiprocessing.get_context("spawn"), "max_tasks_per_child": 1}
    with ProcessPoolExecutor(1, **fresh) as pool:
        for case in ("Gini", "trimmed mean", "logistic model"):
            for which, name in enumerate(("once", "blb", "SciPy")):
                seconds, peak = pool.submit(measure, case, rows, rounds, which).result()
                seconds *= SCALED_TO / SCIPY_RESAMPLES if name == "SciPy" else 1
                if name == "once":
                    once = seconds
                print(f"{case + ', ' + name:32}{seconds:10.3f}{seconds / once:13.1f}{peak:8.1f}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
