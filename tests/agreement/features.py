"""Python's numbers for each feature that R has too. features.R has the same calls."""

import re

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow.dataset
import scipy.sparse
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import stats

TYPES = ("percentile", "basic", "normal", "bca", "studentized")
SCORES = "auc average_precision log_loss brier accuracy precision recall f1"


def write_rows(folder):
    rng, n = np.random.default_rng(1), 12_000
    user, x, z = rng.integers(3000, size=n), rng.normal(size=n), rng.normal(1, 1, n)
    d = pd.DataFrame({"x": x, "z": z, "y": 3 + x + 0.3 * z + rng.normal(size=n)})
    d = d.assign(
        user=[f"u{number}" for number in user],
        firm=1000 - 7 * (user % 60),
        arm=np.where(user % 2, "new", "control"),
        g=rng.choice(["a", "b", "c"], n),
        event=1 * (rng.logistic(size=n) < x),
        p=1 / (1 + np.exp(-x)),
        w=rng.gamma(4, size=n),
        k=rng.poisson(2, n),
        gaps=x * np.where(rng.random(n) < 0.1, np.nan, 1),
    ).round(6)
    d.to_csv(folder / "rows.csv", index=False)
    d.to_parquet(folder / "rows.parquet", row_group_size=5000)


def table_of(*fits):
    return np.concatenate([np.r_[fit.estimate, fit.se, fit.interval().T.ravel()] for fit in fits])


def features(blb, folder):
    csv, parquet = str(folder / "rows.csv"), str(folder / "rows.parquet")
    d = pd.read_parquet(parquet)
    m = scipy.sparse.csr_array(np.c_[d.x * (d.k == 1), d.z * (d.k == 2)])

    def model(formula="event ~ g + x + z", data=d, **more):
        return blb.glm(formula, data, family="binomial", seed=1, **more)

    def linear(formula="y ~ x + z", **more):
        return blb.glm(formula, d, seed=1, **more)

    def stat(data, statistic, **more):
        return blb.stat(data, statistic, seed=1, **more)

    def segments():
        return stat(d[["y", "z", "g", "arm"]], "mean", by=["g", "arm"], cluster=d.user)

    def read(*sources):
        return table_of(*(model(data=source, cluster="user", strata="arm") for source in sources))

    def sd(x):
        return np.std(x, ddof=1)

    return {
        "generalised linear models": lambda: np.r_[
            table_of(model(), linear("k ~ x", family="poisson")),
            np.sort(table_of(linear("y ~ x * g + z"))),
        ],
        "a family of your own": lambda: table_of(
            linear("w ~ x", s=4, family=sm.families.Tweedie(var_power=2))
        ),
        "weights and offsets": lambda: table_of(linear(weights="w", offset=np.log(d.w))),
        "counted rows": lambda: table_of(model(weights="k", freq=True)),
        "a ridge penalty": lambda: table_of(model(ridge=10)),
        "sparse matrices": lambda: table_of(blb.glm(m, d.y, seed=1), stat(m, "mean")),
        "clusters": lambda: table_of(
            model(cluster="user"),
            model(cluster="firm"),
            stat(d.y, "median", cluster=d.user),
            stat(d.y, stats.iqr, cluster=d.user),
        ),
        "two-way clusters": lambda: table_of(linear(cluster=["firm", "user"])),
        "strata": lambda: table_of(
            model(strata="firm"), linear(strata="arm", cluster="user"), stat(d.y, sd, strata=d.g)
        ),
        "time series": lambda: table_of(linear(block=20)),
        "the paper's algorithm and its comparators": lambda: table_of(
            linear(sampling="uniform"),
            linear(sampling="disjoint", s=5),
            linear(method="bofn"),
            linear(method="subsampling"),
            linear(method="bootstrap", s=2),
        ),
        "absorbed effects": lambda: np.r_[
            table_of(model("event ~ x | firm + g"), linear("y ~ x | user", cluster="firm")),
            np.sort(linear("y ~ x | firm").fixef()["firm"]),
        ],
        "instruments": lambda: table_of(linear("y ~ z | event ~ x", cluster="user")),
        "quantile regression": lambda: table_of(
            blb.rq("y ~ x", d, tau=0.9, cluster="user", seed=1)
        ),
        "average effects": lambda: table_of(
            model("event ~ x + I(x**2) + z", cluster="user").effects(by="arm")
        ),
        "treatment effects": lambda: table_of(
            blb.treatment("y ~ x + z", "event ~ x", d, cluster="user", seed=1)
        ),
        "estimating equations": lambda: table_of(
            blb.ee(d, lambda theta, d: d.w - np.exp(theta[0]), [0], cluster="user", seed=1)
        ),
        "built-in statistics, one or several": lambda: table_of(
            stat(d[["w", "k"]], ["mean", "sum", "sd", "variance", "correlation", "ratio"]),
            stat(d.y, ["median", "quantile", "mean"], probs=0.9),
        ),
        "classifiers' scores": lambda: table_of(
            stat(d[["event", "p"]], SCORES.split(), threshold=0.5)
        ),
        "functions of rows, one or several": lambda: table_of(stat(d.y, [np.mean, stats.iqr])),
        "functions of weights": lambda: table_of(stat(d.y, lambda x, w: w @ x**2 / w.sum())),
        "dropping incomplete rows": lambda: table_of(
            stat(d.gaps, "mean", na_rm=True), stat(d.gaps, np.mean, na_rm=True), linear("y ~ gaps")
        ),
        "calls written for another bootstrap": lambda: table_of(
            blb.bootstrap((d.y,), sd, n_resamples=2000, seed=1)
        ),
        "other packages' models": lambda: table_of(
            blb.model(smf.phreg("w ~ x", d, status=d.event).fit(), seed=1)
        ),
        "groups": lambda: table_of(segments(), linear(by=["g", "arm"])),
        "comparisons": lambda: table_of(
            segments().compare("lift", within="g"), segments().compare(within=["g", "arm"])
        ),
        "intervals of five types": lambda: [model(s=4).interval(type=kind).T for kind in TYPES],
        "simultaneous intervals": lambda: model().interval(simultaneous=True).T,
        "joint tests": lambda: model().wald_test("x = z, g[T.b] = 0")[::2],
        "tests by term": lambda: pd.concat(
            linear("y ~ g * x").wald_test_terms(kind).statistic for kind in ("II", "III")
        ),
        "the wild bootstrap": lambda: linear(cluster="firm").wild("z", 0.3),
        "predictions": lambda: model().predict(d[:5], interval=True).drop(columns="se").T,
        "residuals": lambda: [
            linear("w ~ x", family="gamma", weights="p").residuals(kind)[:5]
            for kind in ("deviance", "pearson", "working", "response")
        ],
        "functions of an estimate": lambda: table_of(model().transform(np.exp)),
        "replicates and diagnostics": lambda: np.r_[
            model().deviations[:5].T.ravel(),
            model().diagnostics["monte_carlo_error"],
            model().quality(lambda estimates, _: estimates.std(0, ddof=1)),
        ],
        "tables and plots": lambda: segments().to_frame().iloc[:, :6].T,
        "models side by side": lambda: np.array(
            re.findall(
                r"[-\d.]+", " ".join(blb.table([model(cluster="user")])["(1)"]).replace(",", "")
            ),
            float,
        ),
        "CSV files": lambda: read(csv),
        "Parquet and Arrow": lambda: read(parquet, pyarrow.dataset.dataset(parquet)),
        "queries": lambda: read(duckdb.read_parquet(parquet), pl.scan_parquet(parquet)),
        "chunks": lambda: read(lambda: [d[:6000], d[6000:]]),
    }
