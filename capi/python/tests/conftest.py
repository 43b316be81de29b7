import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from seeds import only_seeded_draws  # noqa: F401

ROOT = Path(__file__).resolve().parents[3]

# Without an installed package, these tests and the processes they start use the source tree.
if os.environ.get("BLB_LIBRARY"):
    source = str(ROOT / "capi/python/src")
    sys.path.insert(0, source)
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [source, os.environ.get("PYTHONPATH")]))


def pytest_configure(config):
    config.addinivalue_line("filterwarnings", "error::blb.errors.BlbWarning")


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture
def rng():
    return np.random.default_rng(7)


@pytest.fixture
def linear(rng):
    """Heteroscedastic, so that the textbook standard errors are wrong."""
    x = rng.normal(size=(20_000, 3))
    return x, 1 + x @ [1, -2, 0.5] + rng.normal(size=len(x)) * (0.5 + np.abs(x[:, 0]))


@pytest.fixture
def frame(rng):
    """The level "a", which sorts first, is seen only in the last rows."""
    n = 12_000
    group = rng.choice(["b", "c", "d"], n)
    group[-1500:] = "a"
    dose, age = rng.normal(size=(2, n))
    chance = 1 / (1 + np.exp(0.3 - dose - 0.5 * (group == "c")))
    return pd.DataFrame({"dose": dose, "group": group, "age": age, "cured": rng.random(n) < chance})


@pytest.fixture
def shop(rng):
    """A column of each kind, with missing values in all but the last few."""
    n = 4000
    x, z = rng.lognormal(size=n), rng.normal(size=n)
    rows = pd.DataFrame(
        {
            "x": x,
            "z": z,
            "g": rng.choice(["a", "b", "c"], n),
            "k": rng.integers(1, 4, n).astype(float),
            "y": np.log(x) + z + rng.normal(size=n),
        }
    ).mask(rng.random((n, 5)) < 0.02)
    return rows.assign(
        h=pd.Categorical(rng.choice(["low", "high"], n), ["low", "high"]),
        flag=rng.random(n) < 0.4,
        u=rng.uniform(1, 2, n),
        count=rng.poisson(np.exp(0.3 * z)),
        day=pd.Timestamp("2020-01-01") + pd.to_timedelta(rng.integers(1000, size=n), "D"),
    )


@pytest.fixture(scope="session")
def flights_path():
    if "BLB_DATA" not in os.environ:
        pytest.skip("BLB_DATA does not name a folder with flights.csv.gz")
    return Path(os.environ["BLB_DATA"], "flights.csv.gz")


@pytest.fixture(scope="session")
def flights(flights_path):
    columns = ["arr_delay", "dep_delay", "distance", "carrier", "origin"]
    return pd.read_csv(flights_path, usecols=columns)[columns].dropna()


@pytest.fixture
def python():
    """Runs a fresh interpreter."""

    def run(*arguments, **environment):
        return subprocess.run(
            [sys.executable, *map(str, arguments)],
            env=os.environ | environment,
            capture_output=True,
            text=True,
            timeout=300,
        )

    return run


@pytest.fixture
def study(rng):
    """`d` is a confounded treatment, and `e` is endogenous with the instruments `u` and `v`."""
    n = 3000
    x, u, noise = rng.normal(size=(3, n))
    firm, f = rng.integers(n // 5, size=n), rng.choice(["a", "b", "c"], n)
    shock, v = rng.normal(size=n // 5)[firm], rng.exponential(size=n)
    d = 1 * (rng.logistic(size=n) < 0.6 * x + 0.5 * (f == "c") + shock / 2 - 0.6)
    y = x / 2 + d * (1 + x / 2) + shock + noise
    rows = pd.DataFrame({"x": x, "u": u, "v": v, "f": f, "firm": firm, "d": d, "y": y})
    return rows.assign(
        z=rng.uniform(1, 3, n),
        w=rng.uniform(0.5, 2, n),
        g=rng.choice(["u", "v"], n),
        e=u / 2 + v + noise + shock,
        event=1 * (rng.logistic(size=n) < y - 0.5),
    )


@pytest.fixture(scope="session")
def nhefs():
    return pytest.importorskip("causaldata").nhefs_complete.load_pandas().data
