"""For one seed, C, R and Python agree on a matrix, and R and Python on every shared feature.

Needs BLB_LIBRARY (the path of libblb.so), the R package on R_LIBS, and a C compiler.
"""

import importlib
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from features import features, write_rows
from numpy.testing import assert_allclose

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
CAPI, FEATURES = ROOT / "capi", ROOT / "docs/features.md"
# Debian lacks the R packages for these.
CURRENT = ["Parquet and Arrow", "models side by side"]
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


def shared_features():
    table = re.findall(r"(?m)^\| (.+?) \| (?!R \|)\S.*? \| \S.* \|$", FEATURES.read_text())
    assert "clusters" in table and "Spark" not in table
    return table


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    write_rows(folder := tmp_path_factory.mktemp("rows"))
    return folder


def numbers_in_r(folder, names, prefix=()):
    command = [*prefix, "Rscript", HERE / "features.R", folder, *names]
    done = subprocess.run(list(map(str, command)), stdout=subprocess.PIPE, text=True, check=True)
    return dict(zip(names, map(str.split, done.stdout.splitlines()), strict=True))


@pytest.fixture(scope="module")
def in_r(folder):
    found = numbers_in_r(folder, [name for name in shared_features() if name not in CURRENT])
    if shutil.which("micromamba"):
        in_conda_r = "bash", "-c", 'source "$0"; in_conda_r "$@"', ROOT / "cmake/builds.sh"
        found |= numbers_in_r(folder, CURRENT, in_conda_r)
    return found


@pytest.mark.parametrize("name", shared_features())
def test_a_feature_agrees_in_r_and_python(blb, folder, in_r, name):
    if name in CURRENT and name not in in_r:
        pytest.skip("without micromamba there is no R that has its packages")
    expected = np.array(in_r[name], float)
    assert expected.size > 0 and np.isfinite(expected).all()
    found = np.ravel(features(blb, folder)[name]())
    assert_allclose(found, expected, rtol=1e-5, atol=1e-8)
