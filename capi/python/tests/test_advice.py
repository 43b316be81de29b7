"""Each remedy that a message names gives the right answer. Others are beside their features."""

import pickle
import re
import warnings

import blb
import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from blb import errors
from references import FEW, assert_close, assert_se_near, weighted_mean


@pytest.fixture
def rows(shop):
    return shop.dropna().assign(id=lambda d: d.index % 200, lost=2, **{"net price": shop.u})


def said_by(call):
    """The error and the warnings, which must not be in R's syntax."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            call()
        except (errors.BlbError, TypeError, AttributeError) as error:
            warnings.warn(" ".join([str(error), *getattr(error, "__notes__", ())]), stacklevel=1)
    said = "\n".join(str(warning.message) for warning in caught)
    assert not re.search(r"TRUE|FALSE|\b(method|type|freq) = |na\.rm|blb_", said)
    return said


# What is written, the remedy, the formula that follows it, and statsmodels' for what was meant.
FORMULAS = [
    ("y ~ z + z**2", "I(z**2)", "y ~ z + I(z**2)", "y ~ z + np.square(z)"),
    ("y ~ `net price`^2", "I(Q('net price')**2)", "y ~ I(Q('net price')**2)", "y ~ I(u * u)"),
    ("y ~ g^h", "write g:h", "y ~ g:h", "y ~ g:h"),
    ("y ~ I(z^2)", "write **", "y ~ I(z**2)", "y ~ I(z * z)"),
    ("y - z ~ u", "inside I()", "I(y - z) ~ u", "np.subtract(y, z) ~ u"),
    ("y + z ~ u", "write I()", "I(y + z) ~ u", "np.add(y, z) ~ u"),
    ("y ~ 2:z", "write I()", "y ~ I(2 * z)", "y ~ I(z + z)"),
    ("y ~ factor(k)", "write C()", "y ~ C(k)", "y ~ C(k)"),
    ("y ~ sqrt(u)", "np.sqrt()", "y ~ np.sqrt(u)", "y ~ I(u**0.5)"),
    ("y ~ ns(z, 3)", "write cr()", "y ~ 0 + cr(z, df=3)", "y ~ 0 + cr(z, df=3)"),
    ("y ~ te(z, u)", "cr(x, df=4):cr(z, df=4)", *["y ~ 0 + cr(z, df=4):cr(u, df=4)"] * 2),
    ("y ~ z + (1 | g)", "write C()", "y ~ z + C(g)", "y ~ z + g"),
    ("y ~ u - z", "inside I()", "y ~ I(u - z)", "y ~ np.subtract(u, z)"),
]


@pytest.mark.filterwarnings("ignore::blb.errors.SmallBWarning")
@pytest.mark.parametrize(("written", "remedy", "followed", "meant"), FORMULAS)
def test_a_formula_can_be_mended(rows, written, remedy, followed, meant):
    assert remedy in said_by(lambda: blb.glm(written, rows, **FEW))
    assert_close(blb.glm(followed, rows, **FEW).estimate, smf.ols(meant, rows).fit().params, 1e-6)


def chunks(rows):
    return [rows[:1800], rows[1800:]]


def lm(data, formula="y ~ z", **arguments):
    return blb.glm(formula, data, **{"seed": 1, **arguments})


def mixed_ids(rows, kind):
    first, second = chunks(rows)
    return lambda: [first.astype({"id": kind}), second.astype({"id": str})]


def hc0(rows, **arguments):
    return smf.ols("y ~ z", rows).fit(**(arguments or {"cov_type": "HC0"})).bse.to_numpy()


CLUSTERED = {"cluster": "id"}
# The arguments of lm() that bring the remedy, and those that follow it.
ARGUMENTS = [
    (lambda d: {"data": chunks(d)}, "`lambda: frames`", lambda d: {"data": lambda: chunks(d)}),
    (
        lambda d: {"data": iter(chunks(d))},
        "one_pass=True",
        lambda d: {"data": iter(chunks(d)), "one_pass": True},
    ),
    (
        lambda d: {"data": mixed_ids(d, int), **CLUSTERED},
        "dtype=str",
        lambda d: {"data": mixed_ids(d, str), **CLUSTERED},
    ),
    (lambda d: {"cov_type": "cluster"}, "`cluster`", lambda d: CLUSTERED),
    (lambda d: {"formula": "y ~ z + cluster(id)"}, "`cluster`", lambda d: CLUSTERED),
    (lambda d: {"random_state": 1}, "`seed`", lambda d: {"seed": 2}),
    (lambda d: {"n_jobs": 1}, "`threads`", lambda d: {"threads": 1}),
    (lambda d: {"b": 8, "sampling": "uniform"}, "Raise b", lambda d: {"b": 1000}),
    (lambda d: {"s": 1, "r": 1}, "Raise r or s", lambda d: {"s": 1, "r": 1000}),
    (lambda d: {"r": "auto", "max_r": 25}, "Raise max_r", lambda d: {"r": "auto", "max_r": 900}),
    (lambda d: {"memory_limit": 9999}, "raise the limit", lambda d: {"memory_limit": 10**8}),
    (
        lambda d: {"b": 2000, "method": "subsampling"},
        "Lower b",
        lambda d: {"b": 200, "method": "subsampling"},
    ),
    (
        lambda d: {"b": 99, "method": "bootstrap"},
        "leave b unset",
        lambda d: {"method": "bootstrap"},
    ),
    (
        lambda d: {"strata": d.index // 4, "method": "bofn"},
        "at their defaults",
        lambda d: {"strata": d.index // 4},
    ),
    (
        lambda d: {"strata": d.index % 2, "cluster": d.index // 2},
        "by its stratum and its number",
        lambda d: {"strata": d.index % 2, "cluster": d.index},
    ),
]


@pytest.mark.parametrize(("given", "remedy", "followed"), ARGUMENTS)
def test_arguments_can_be_mended(rows, given, remedy, followed):
    assert remedy in said_by(lambda: lm(**{"data": rows, **given(rows)}))
    arguments = followed(rows)
    by_id = {"cov_type": "cluster", "cov_kwds": {"groups": rows.id}}
    expected = hc0(rows, **(by_id if isinstance(arguments.get("cluster"), str) else {}))
    # Each of these has 1,000 resamples or more, or subsets of only 200 rows.
    assert_close(lm(**{"data": rows, **arguments}).se, expected, 4 / np.sqrt(2 * 1000))


def test_statsmodels_arguments_have_counterparts(rows):
    counts = 1 + rows.index % 3
    assert "freq=True" in said_by(lambda: lm(rows, freq_weights=counts))
    assert_se_near(lm(rows, weights=counts, freq=True), hc0(rows.loc[rows.index.repeat(counts)]))
    assert "offset(np.log(t))" in said_by(lambda: lm(rows, exposure=rows.u))
    expected = smf.glm("count ~ z", rows, family=sm.families.Poisson(), exposure=rows.u).fit()
    fit = lm(rows, "count ~ z + offset(np.log(u))", family="poisson")
    assert_close(fit.estimate, expected.params, 1e-6)
    assert "successes + failures" in said_by(lambda: lm(rows, "cbind(count, lost) ~ z"))
    expected = smf.glm("count + lost ~ z", rows, family=sm.families.Binomial()).fit()
    fit = lm(rows, "count + lost ~ z", family="binomial", freq=False)
    assert_close(fit.estimate, expected.params, 1e-6)


@pytest.mark.parametrize("name", ["rsquared", "df_resid", "llf", "aic"])
def test_a_results_hints_are_code_that_gives_statsmodels_figure(rows, name):
    fit = lm(rows)
    code = re.search(r"(?:use|it is) (.*)", said_by(lambda: getattr(fit, name)))[1]
    # R counts the variance among the parameters.
    expected = getattr(smf.ols("y ~ z", rows).fit(), name) + 2 * (name == "aic")
    assert_close(eval(code, {"full_fit": fit.full_fit}), expected)


def test_text_files_and_months_can_be_read_as_advised(rows, tmp_path):
    rows.to_csv(path := str(tmp_path / "rows.csv"))
    for data in (path, pl.scan_csv(path), duckdb.read_csv(path)):
        assert_close(lm(data).estimate, lm(rows).estimate)
    query = "SELECT y, {}(to_months(count::INT)) AS z FROM '" + path + "'"
    assert "epoch()" in said_by(lambda: lm(duckdb.sql(query.format(""))))
    fit = lm(duckdb.sql(query.format("epoch")))
    assert_close(fit.estimate * [1, 30 * 86_400], lm(rows, "y ~ count").estimate)


def test_separation_yields_to_a_penalty_and_fractions_to_a_quasi_family(rows):
    model = {"formula": "I(z > 0) ~ z", "family": "binomial"}
    assert "add a ridge penalty" in said_by(lambda: lm(rows, **model))
    assert np.isfinite(lm(rows, ridge=1, **model).se).all()
    assert "quasi family" in said_by(lambda: lm(rows, "u ~ z", family="poisson"))
    expected = smf.glm("u ~ z", rows, family=sm.families.Poisson()).fit(cov_type="HC0")
    assert_se_near(lm(rows, "u ~ z", family="quasipoisson"), expected.bse.to_numpy())


def test_a_function_that_jumps_or_drops_its_weights_can_be_mended(rng):
    x = rng.normal(size=20_000)

    def median(values, w):
        order = np.argsort(values)
        return values[order][np.searchsorted(np.cumsum(w[order]), w.sum() / 2)]

    assert 'method="bootstrap"' in said_by(lambda: blb.stat(x, median, seed=1))
    fit = blb.stat(x, median, method="bootstrap", s=4, seed=1)
    assert_close(fit.se, blb.stat(x, "median", seed=1).se, 4 / np.sqrt(2 * 400))
    assert "A function of rows alone" in said_by(
        lambda: blb.stat(x, lambda v, w: w @ v / len(v), seed=1)
    )
    assert_se_near(blb.stat(x, lambda v: v.sum() / len(v), seed=1), x.std() / np.sqrt(len(x)))
    assert_se_near(blb.stat(x, weighted_mean, seed=1), x.std() / np.sqrt(len(x)))


def test_text_of_numerals_can_be_declared_a_factor(rng):
    rows = pd.DataFrame({"y": rng.normal(size=900), "size": rng.choice(["1", "2", "big"], 900)})
    assert "give its `levels`" in said_by(lambda: lm(rows, "y ~ size"))
    fit = lm(rows, "y ~ size", levels={"size": ["1", "2", "big"]})
    assert_close(fit.estimate, smf.ols("y ~ size", rows).fit().params)


def test_a_surveys_clusters_and_subpopulation_are_given_as_advised(rng):
    rows = pd.DataFrame({"stratum": np.arange(2000) // 10, "psu": np.arange(2000) % 2})
    rows["y"] = rows.stratum / 20 + rng.normal(size=2000)
    with pytest.raises(errors.ArgumentError, match=r"groupby\(\['stratum', 'psu'\]\).ngroup\(\)"):
        blb.glm("y ~ 1", rows, strata=["stratum", "psu"])
    unit = rows.groupby(["stratum", "psu"]).ngroup()
    inside = np.sin(unit**2) > -0.5
    design = {"strata": "stratum", "cluster": unit, "seed": 1}
    with pytest.warns(errors.BlbWarning, match="only one cluster"):
        dropped = blb.glm("y ~ 1", rows.assign(y=rows.y.where(inside)), **design)
    assert "subpopulation" in [notice.kind for notice in dropped.notices]

    # With two clusters in a stratum, the variance is the sum of their squared differences.
    influence = inside * (rows.y - rows.y[inside].mean()) / inside.sum()
    gaps = np.diff(influence.groupby(unit).sum().to_numpy().reshape(-1, 2))
    fit = blb.glm("y ~ 1", rows, weights=inside.astype(float), **design)
    np.testing.assert_allclose(fit.se, np.linalg.norm(gaps), rtol=0.02)


def test_a_notice_carries_its_cause_and_values_as_data(rng):
    with pytest.warns(errors.FewClustersWarning):
        fit = blb.stat(rng.normal(size=2000), "mean", cluster=np.arange(2000) % 20, seed=1)
    (notice,) = pickle.loads(pickle.dumps(fit)).notices
    assert (notice.cause, notice.values, len(notice)) == (801, (20,), 4)
