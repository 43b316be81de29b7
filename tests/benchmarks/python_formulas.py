"""Arguments: an empty folder, the rounds, and the millions of rows to write there."""

import multiprocessing
import os
import re
import sys
import time
from pathlib import Path
from statistics import median

import blb
import numpy as np
import pandas as pd
import pyarrow.dataset
import pyarrow.parquet

FILE_ROWS = 2_000_000


def simulated(rng, rows, predictors):
    x = rng.standard_normal((predictors, rows))
    y = rng.random(rows) < 1 / (1 + np.exp(-x.sum(0) / predictors**0.5))
    return pd.DataFrame({"y": 1.0 * y, **{f"x{j}": column for j, column in enumerate(x)}})


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def on_a_frame(contender):
    """Both have loaded their libraries on a few rows."""
    import statsmodels.formula.api as smf

    rows = simulated(np.random.default_rng(1), 1_000_000, 20)
    formula = "y ~ " + " + ".join(rows.columns[1:])
    work = {
        "statsmodels logit": lambda rows: smf.logit(formula, rows).fit(disp=False),
        "blb to summary()": lambda rows: str(blb.glm(formula, rows, family="binomial").summary()),
    }[contender]
    work(rows[:5000])
    return seconds(lambda: work(rows))


def on_parquet(contender, folder):
    def by_file():
        for path in sorted(Path(folder).iterdir()):
            sum(map(len, pyarrow.parquet.ParquetFile(path).iter_batches()))

    def fit(family):
        return lambda: str(blb.glm("y ~ .", folder, family=family).summary())

    work = {
        "ParquetFile.iter_batches": by_file,
        "dataset.to_batches": lambda: sum(map(len, pyarrow.dataset.dataset(folder).to_batches())),
        "blb, linear": fit("gaussian"),
        "blb, logistic": fit("binomial"),
    }
    return seconds(work[contender])


def measured(function, *arguments):
    taken = function(*arguments)
    peak = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]
    return taken, int(peak) * 1024 / 1e6


def compare(rounds, function, contenders, *arguments):
    """Each run has a fresh process. Ratios are to the first contender in the same round."""
    runs = {contender: [] for contender in contenders}
    for _ in range(rounds):
        for contender in contenders:
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                runs[contender].append(pool.apply(measured, (function, contender, *arguments)))
    for contender, own in runs.items():
        times, peaks = zip(*own, strict=True)
        ratios = [ours / peer for ours, (peer, _) in zip(times, runs[contenders[0]], strict=True)]
        print(
            f"{contender:26}{median(times):7.2f} s   ratio {median(ratios):.3g} "
            f"({min(ratios):.3g} to {max(ratios):.3g})   peak {max(peaks):,.0f} MB",
            flush=True,
        )


if __name__ == "__main__":
    folder, rounds, rows = sys.argv[1], int(sys.argv[2]), int(float(sys.argv[3]) * 1e6)
    compare(rounds, on_a_frame, ["statsmodels logit", "blb to summary()"])
    rng = np.random.default_rng(2)
    for first in range(0, rows, FILE_ROWS):
        simulated(rng, min(FILE_ROWS, rows - first), 19).to_parquet(f"{folder}/{first:012}.parquet")
    # So that every contender finds the files in the page cache, and none waits for their writing.
    os.sync()
    on_parquet("ParquetFile.iter_batches", folder)
    readers = ["ParquetFile.iter_batches", "dataset.to_batches"]
    compare(rounds, on_parquet, [*readers, "blb, linear", "blb, logistic"], folder)
