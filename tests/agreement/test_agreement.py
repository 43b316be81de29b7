"""C, R and Python agree to 1e-8 for one seed on the same matrix.

Needs BLB_LIBRARY (the path of libblb.so), the R package on R_LIBS, and a C compiler.
"""

import importlib
import os
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

HERE = Path(__file__).resolve().parent
CAPI = HERE.parents[1] / "capi"
ROWS, SEED = 20_000, 20120626
FAMILIES = ["binomial", "poisson", "gaussian"]


@pytest.fixture
def blb(monkeypatch):
    monkeypatch.syspath_prepend(CAPI / "python/src")
    return importlib.import_module("blb")


@pytest.fixture(scope="module")
def matrix(tmp_path_factory):
    rng = np.random.default_rng(1)
    x = rng.standard_t(5, size=(ROWS, 3))
    eta = 0.4 + x @ [0.3, -0.2, 0.1]
    responses = rng.random(ROWS) < 1 / (1 + np.exp(-eta)), rng.poisson(np.exp(eta)), rng.normal(eta)
    data = np.column_stack([x + 1, *responses])
    path = tmp_path_factory.mktemp("data") / "matrix"
    data.T.tofile(path)
    return data, path


@pytest.fixture(scope="module")
def c_program(tmp_path_factory):
    program = tmp_path_factory.mktemp("c") / "fit"
    library = Path(os.environ["BLB_LIBRARY"]).absolute()
    link = [library, f"-Wl,-rpath,{library.parent}"]
    subprocess.run(["cc", "-I", CAPI / "include", HERE / "fit.c", *link, "-o", program], check=True)
    return program


def table_from(*command):
    done = subprocess.run(list(map(str, command)), stdout=subprocess.PIPE, text=True, check=True)
    return np.loadtxt(done.stdout.splitlines())


def python_table(blb, data, case, seed):
    x = data[:, :3]
    if case in FAMILIES:
        fit = blb.glm(x, data[:, 3 + FAMILIES.index(case)], family=case, seed=seed)
    elif case == "median":
        fit = blb.stat(x, "median", seed=seed)
    else:
        fit = blb.stat(x, lambda x, w: w @ x**2 / w.sum(), seed=seed)
    return np.column_stack([fit.estimate, fit.se, fit.interval(), fit.interval(type="bca")])


@pytest.mark.parametrize("case", [*FAMILIES, "median", "callback"])
def test_c_r_and_python_agree(blb, matrix, c_program, case):
    data, path = matrix
    in_c = table_from(c_program, path, ROWS, case, SEED)
    assert in_c.size > 0
    assert np.isfinite(in_c).all()
    assert_allclose(python_table(blb, data, case, SEED), in_c, rtol=1e-8)
    assert_allclose(table_from("Rscript", HERE / "fit.R", path, ROWS, case, SEED), in_c, rtol=1e-8)
    # Another seed does not agree, so the comparison sees the resamples.
    assert np.abs(python_table(blb, data, case, SEED + 1) / in_c - 1).max() > 1e-5


def python_effects(blb, rows):
    fits = (
        blb.glm("d ~ x + I(x**2) + z", rows, family="binomial", seed=1).effects(),
        blb.treatment("y ~ x + z", "d ~ x", rows, seed=1),
        blb.glm("y ~ z | d ~ x", rows, seed=1),
        blb.ee(rows, lambda theta, d: d.y - np.exp(theta[0]), [0], seed=1),
    )
    return np.vstack([np.column_stack([fit.estimate, fit.se, fit.interval()]) for fit in fits])


def test_effects_agree_in_r_and_python(blb, matrix, tmp_path):
    rows = pd.DataFrame(matrix[0][:, [0, 1, 3, 5]], columns=["x", "z", "d", "y"])
    rows.to_csv(tmp_path / "rows.csv", index=False)
    in_r = table_from("Rscript", HERE / "effects.R", tmp_path / "rows.csv")
    assert np.isfinite(in_r).all()
    assert_allclose(python_effects(blb, rows), in_r, rtol=1e-6)
