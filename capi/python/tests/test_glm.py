"""Built-in models against statsmodels and closed forms."""

import blb
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from blb import errors
from references import assert_close, assert_identical, assert_se_near

families, links = sm.families, sm.families.links


@pytest.mark.parametrize(
    ("arguments", "family", "draw"),
    [
        ({}, families.Gaussian(), lambda rng, mu: rng.normal(mu)),
        ({"family": "binomial"}, families.Binomial(), lambda rng, mu: rng.binomial(1, mu)),
        (
            {"family": "binomial", "link": "probit"},
            families.Binomial(links.Probit()),
            lambda rng, mu: rng.binomial(1, mu),
        ),
        ({"family": "poisson"}, families.Poisson(), lambda rng, mu: rng.poisson(mu)),
        (
            {"family": "gamma", "link": "log"},
            families.Gamma(links.Log()),
            lambda rng, mu: rng.gamma(3, mu / 3),
        ),
        (
            {"family": "negative_binomial", "theta": 2},
            families.NegativeBinomial(alpha=0.5),
            lambda rng, mu: rng.negative_binomial(2, 2 / (2 + mu)),
        ),
    ],
)
def test_families_match_statsmodels(rng, arguments, family, draw):
    x = rng.normal(size=(20_000, 2))
    y = draw(rng, family.link.inverse(0.3 + x @ [0.4, -0.2]))
    expected = sm.GLM(y, sm.add_constant(x), family).fit(tol=1e-12, cov_type="HC0")
    fit = blb.glm(x, y, seed=1, **arguments)
    assert fit.names == ("(Intercept)", "x1", "x2")
    assert_close(fit.estimate, expected.params, rtol=1e-6)
    assert fit.full_fit["deviance"] == pytest.approx(expected.deviance, rel=1e-8)
    assert_se_near(fit, expected.bse)


def test_standard_errors_are_robust(linear):
    x, y = linear
    model = sm.OLS(y, sm.add_constant(x))
    fit = blb.glm(x, y, seed=1)
    assert_se_near(fit, model.fit(cov_type="HC0").bse)
    assert fit.se[1] > 1.3 * model.fit().bse[1]


def test_weights_and_offset_by_value_or_by_name(rng):
    data = {"x": rng.normal(size=5000), "w": rng.integers(1, 4, 5000), "t": rng.random(5000)}
    data["y"] = rng.poisson(np.exp(0.5 * data["x"] + data["t"]))
    model = sm.GLM(
        data["y"], sm.add_constant(data["x"]), families.Poisson(), data["t"], var_weights=data["w"]
    )
    fit = blb.glm(data, "y", family="poisson", weights="w", offset="t", freq=False, seed=1)
    assert_close(fit.estimate, model.fit(tol=1e-12).params, atol=1e-7)
    values = {"weights": data["w"], "offset": data["t"], "freq": False}
    assert_identical(blb.glm(data["x"], data["y"], family="poisson", seed=1, **values), fit)


def test_ridge_spares_the_intercept(linear):
    x, y = linear
    design = sm.add_constant(x)
    expected = np.linalg.solve(design.T @ design + np.diag([0, 500, 500, 500]), design.T @ y)
    assert_close(blb.glm(x, y, ridge=500, seed=1).estimate, expected, rtol=1e-7)
    assert_close(blb.glm(x, y, ridge=500, solver="lbfgs", seed=1).estimate, expected, rtol=1e-5)


@pytest.mark.parametrize("intercept", [True, False])
def test_factors_match_a_formula(frame, intercept):
    formula = "I(cured * 1) ~ dose + group + age" + ("" if intercept else " - 1")
    expected = smf.glm(formula, frame, family=families.Binomial()).fit(tol=1e-12).params
    expected.index = [
        n.replace("T.", "").replace("Intercept", "(Intercept)") for n in expected.index
    ]
    fit = blb.glm(frame, "cured", family="binomial", intercept=intercept, seed=1)
    assert sorted(fit.names) == sorted(expected.index)
    assert_close(fit.estimate, expected[list(fit.names)], atol=1e-7)


def test_the_reference_level_is_the_first_in_use(frame):
    ordered = frame.assign(group=pd.Categorical(frame.group, ["unused", "d", "c", "b", "a"]))
    fit = blb.glm(ordered, "cured", seed=1)
    assert fit.names[2:5] == ("group[c]", "group[b]", "group[a]")
    assert_identical(blb.glm(frame, "cured", levels={"group": list("dcba")}, seed=1), fit)


def test_levels_make_a_factor_of_numbers(rng):
    month, y = rng.integers(1, 4, 3000), rng.normal(size=3000)
    fit = blb.glm({"month": month}, y, levels={"month": [1, 2, 3]}, intercept=False, seed=1)
    assert_close(fit.estimate, [y[month == level].mean() for level in (1, 2, 3)], atol=1e-10)


@pytest.mark.parametrize("label", [int, float, "site {}".format])
def test_clusters_match_the_cluster_sandwich(rng, label):
    group = np.repeat(np.arange(2000), 8)
    x = rng.normal(size=2000)[group]
    y = x + rng.normal(size=2000)[group] + rng.normal(size=len(group))
    expected = sm.OLS(y, sm.add_constant(x)).fit(cov_type="cluster", cov_kwds={"groups": group})
    fit = blb.glm(x, y, cluster=[label(g) for g in group], seed=1)
    assert (fit.used["n"], fit.used["rows"]) == (2000, 16_000)
    assert_se_near(fit, expected.bse)


def test_an_aliased_column_is_nan(linear):
    x, y = linear
    fit = blb.glm(np.column_stack([x, x[:, 0] - x[:, 1]]), y, names=["a", "b", "c", "d"], seed=1)
    assert fit.names[1:] == tuple("abcd")
    assert_close(fit.estimate[:4], blb.glm(x, y, seed=1).estimate, rtol=1e-8)
    assert np.isnan(fit.estimate[4])
    assert np.isnan(fit.se).tolist() == [False] * 4 + [True]


def test_separation_warns_by_name_at_the_callers_line(frame):
    frame.loc[frame.group == "d", "cured"] = True
    with pytest.warns(errors.SeparationWarning, match=r"group\[d\]") as caught:
        fit = blb.glm(frame, "cured", family="binomial", seed=1)
    assert caught[0].filename == __file__
    assert caught[0].message.terms == ("group[d]",)
    assert np.isnan(fit.se).tolist() == [name == "group[d]" for name in fit.names]
    assert "Warning: " in repr(fit)
