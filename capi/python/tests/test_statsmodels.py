"""statsmodels results, against sandwiches and bootstraps that make the whole call again."""

import blb
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula
import statsmodels.formula.api as smf
from blb import errors
from blb._refit.statsmodels import StatsmodelsRefit
from references import assert_close, assert_near
from statsmodels.miscmodels.ordinal_model import OrderedModel


def simulated(rng, n):
    x, t, firm = rng.normal(size=n), rng.uniform(1, 3, n), np.arange(n) // 4
    y = x + rng.normal(size=n) * t / 2 + rng.normal(size=n // 4)[firm]
    rows = {"x": x, "t": t, "firm": firm, "y": y, "g": rng.choice(list("abc"), n)}
    rows |= {"yes": 1 * (y > 0), "grade": np.digitize(y, [-1, 1]), "time": np.exp(-y)}
    return pd.DataFrame(rows | {"count": rng.poisson(t * np.exp(0.3 * y)), "seen": 1 * (t > 1.4)})


@pytest.fixture
def rows(rng):
    return simulated(rng, 240)


def assert_refits_as(call, result, rows, taken, copies=None, rtol=1e-6):
    """One resample, as blb fits it and as the user's own call does."""
    part = rows.iloc[taken].reset_index(drop=True)
    expected = call(part if copies is None else part.assign(firm=part.firm + 1000 * copies)).params
    for labelled in (False, True):
        refit = StatsmodelsRefit(result, {}, False, labelled)
        model = refit.fit(taken, copies, refit.prior[taken]).model
        assert_close(refit.coefficients(model), np.ravel(expected, "F"), rtol, 1e-8)
    assert repr(getattr(model.params, "index", 0)) == repr(getattr(result.params, "index", 0))
    assert_close(refit.coefficients(refit.full), np.ravel(result.params, "F"), rtol=0)
    assert "t1" not in refit.names()


poisson = sm.families.Poisson
CALLS = {
    "ols": lambda d: smf.ols("y ~ x * g + np.log(t)", d).fit(),
    "wls": lambda d: smf.wls("y ~ x", d, weights=1 / d.t).fit(),
    "glm": lambda d: smf.glm("count ~ x", d, family=poisson(), exposure=d.t, var_weights=d.t).fit(),
    "logit": lambda d: smf.logit("yes ~ x", d, offset=d.t).fit(method="bfgs", gtol=1e-3, disp=0),
    "poisson": lambda d: smf.poisson("count ~ x", d, exposure=d.t).fit(disp=0),
    "nb1": lambda d: smf.negativebinomial("count ~ x", d, loglike_method="nb1").fit(disp=0),
    "mnlogit": lambda d: smf.mnlogit("grade ~ x", d).fit(disp=0),
    "quantreg": lambda d: smf.quantreg("y ~ x", d).fit(q=0.8),
    "rlm": lambda d: smf.rlm("y ~ x", d, M=sm.robust.norms.TukeyBiweight()).fit(),
    "phreg": lambda d: smf.phreg("time ~ x", d, status=d.seen, strata=d.g, ties="efron").fit(),
    "ordered": lambda d: OrderedModel.from_formula("grade ~ x", d, distr="logit").fit(
        method="bfgs", disp=0
    ),
    "scaled": lambda d: smf.ols("scale(y) ~ scale(x):g + center(t) + I(t > t.median())", d).fit(),
}


@pytest.mark.parametrize("name", CALLS)
def test_a_refit_is_the_users_own_call(rows, name, rng):
    assert_refits_as(CALLS[name], CALLS[name](rows), rows, rng.integers(240, size=240))


@pytest.mark.parametrize("engine", ["patsy", "formulaic"])
def test_scales_are_refitted_and_knots_kept(rows, engine, monkeypatch, rng):
    monkeypatch.setattr(statsmodels.formula.options, "formula_engine", engine)
    rows.loc[:30, "y"] = np.nan
    knots = f"knots=[2], lower_bound={rows.t.min()}, upper_bound={rows.t.max()}"
    assert_refits_as(
        lambda d: smf.ols(f"y ~ scale(x) + bs(t, {knots}) + g", d).fit(),
        smf.ols("y ~ scale(x) + bs(t, knots=[2]) + g", rows).fit(),
        rows,
        rng.integers(240, size=240),
    )


def test_large_fits_get_the_sandwich(rng):
    rows = simulated(rng, 20_000)
    x = sm.add_constant(rows[["x", "t"]].to_numpy())
    trials = np.column_stack([rows["count"], rows.grade + 1])
    for model in (
        smf.logit("yes ~ x + g", rows),
        sm.GLM(trials, x, sm.families.Binomial()),
    ):
        fit = blb.model(model.fit(disp=0), seed=1)
        assert fit.used["method"] == "parts"
        assert fit.names == tuple(model.exog_names)
        assert_near(fit, model.fit(disp=0, cov_type="HC0").bse)


def test_clusters_come_from_the_fit_or_the_frame(rows):
    rows.loc[5, "x"] = np.nan
    groups = rows.dropna().firm
    result = smf.ols("y ~ x", rows).fit(cov_type="cluster", cov_kwds={"groups": groups})
    fit = blb.model(result, s=1, r=400, seed=1)
    assert_near(fit, result.bse)
    for cluster in ("firm", rows.firm, groups.to_numpy()):
        same = blb.model(smf.ols("y ~ x", rows).fit(), cluster=cluster, s=1, r=400, seed=1)
        assert_close(same.se, fit.se)


@pytest.mark.parametrize(
    "call",
    [
        lambda d: smf.gee("y ~ x", "firm", d, cov_struct=sm.cov_struct.Exchangeable()).fit(),
        lambda d: smf.mixedlm("y ~ x", d, groups="firm").fit(reml=False),
        lambda d: smf.mixedlm(
            "y ~ x", d, groups="firm", re_formula="1", vc_formula={"t": "0 + t"}
        ).fit(),
    ],
)
def test_grouped_models_go_by_their_groups(rows, call):
    taken = np.r_[0:180, 0:60]
    assert_refits_as(call, call(rows), rows, taken, np.arange(240) // 180, rtol=1e-3)
    with pytest.raises(errors.ArgumentError, match="splits a group"):
        blb.model(call(rows), cluster="g")


def test_a_gee_gets_its_own_sandwich(rows):
    result = smf.gee("y ~ x", "firm", rows).fit()
    fit = blb.model(result, s=1, r=100, seed=1)
    assert fit.used["n"] == 60
    assert_near(fit, result.bse)


def test_frequency_weights_count_observations(rows, rng):
    counts = rng.integers(300, 700, len(rows))
    result = smf.glm("yes ~ x", rows, family=sm.families.Binomial(), freq_weights=counts).fit()
    long = smf.logit("yes ~ x", rows.loc[rows.index.repeat(counts)]).fit(disp=0, cov_type="HC0")
    assert_near(blb.model(result, s=10, r=30, seed=1), long.bse)


def test_shares_of_trials_are_no_copies(rows, rng):
    trials = rng.integers(300, 700, len(rows))
    rows["share"] = rng.binomial(trials, 1 / (1 + np.exp(-rows.x))) / trials
    result = smf.glm("share ~ x", rows, family=sm.families.Binomial(), freq_weights=trials).fit()
    assert_near(blb.model(result, s=1, r=200, method="bootstrap", seed=1), result.bse, len(rows))
    with pytest.raises(errors.ArgumentError, match="shares or rates"):
        blb.model(result, freq=True)


def test_a_statistic_predicts_by_the_formula(rows):
    def mean(model, data, w):
        return np.average(model.predict(data[0]), weights=w)

    result = smf.ols("y ~ np.exp(x)", rows.iloc[:60]).fit()
    assert_near(blb.model(result, statistic=mean, s=1, r=100, seed=1), rows.y[:60].sem())


def test_rare_and_separated_levels(rows):
    rare = rows.assign(g=np.where(rows.index < 2, "z", rows.g))
    with pytest.warns(errors.FailuresWarning) as caught:
        blb.model(smf.ols("y ~ x + g", rare).fit(), s=1, r=200, seed=1)
    assert caught.pop(errors.FailuresWarning).message.terms == ("g[T.z]",)
    with pytest.warns(Warning):
        result = smf.logit("yes ~ x + g", rows.assign(yes=rows.yes.mask(rows.g == "c", 1))).fit(
            disp=0
        )
    with pytest.warns(errors.BlbWarning) as caught:
        fit = blb.model(result, s=1, r=50, seed=1)
    assert caught.pop(errors.SeparationWarning).message.terms == ("g[T.c]",)
    assert np.isnan(fit.se).tolist() == [False, False, True, False]


def test_refusals_give_the_reason(rows):
    model, outside = smf.ols("y ~ x", rows), rows.t.to_numpy()  # noqa: F841
    for given, keywords, reason in [
        (model, {}, r"the result of the model's fit\(\)"),
        (model.fit_regularized(alpha=0.3), {}, "its coefficients differ"),
        (sm.tsa.AutoReg(rows.y, 1).fit(), {}, "cannot refit a AutoReg"),
        (model.fit(cov_type="HAC", cov_kwds={"maxlags": 3}), {}, "`block`"),
        (model.fit(), {"weights": rows.t}, "its own weights"),
        (model.fit(), {"x": rows}, "its own data"),
        (smf.ols("y ~ scale(outside)", rows).fit(), {}, "all its variables in the data frame"),
    ]:
        with pytest.raises(errors.ArgumentError, match=reason):
            blb.model(given, **keywords)
