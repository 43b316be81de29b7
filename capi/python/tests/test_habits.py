"""What users of statsmodels and of the R package write is accepted, or caught."""

import blb
import numpy as np
import pytest
import statsmodels.api as sm
from blb import errors
from references import FEW, assert_identical


def test_every_way_to_give_a_formula(shop):
    expected = blb.glm("y ~ z", data=shop, **FEW)
    assert_identical(blb.glm("y ~ z", shop, **FEW), expected)
    assert_identical(blb.glm(formula="y ~ z", data=shop, **FEW), expected)
    assert_identical(blb.glm(shop, formula="y ~ z", **FEW), expected)
    for arguments, message in [
        ({"x": "y ~ z"}, "needs `data`"),
        ({"x": "y", "data": shop}, "a formula such as"),
        ({"formula": "y ~ z", "y": "y", "data": shop}, "`y` must be left out"),
    ]:
        with pytest.raises(errors.ArgumentError, match=message):
            blb.glm(**arguments)


def test_a_path_with_a_tilde_is_no_formula(shop, tmp_path):
    rows = shop[["u", "count"]]
    rows.to_parquet(tmp_path / "a~b.parquet")
    assert blb.glm(str(tmp_path / "a~b.parquet"), "count", **FEW).names == ("(Intercept)", "u")


def test_the_response_first_is_caught(linear, shop):
    x, y = linear
    with pytest.raises(errors.DataError, match="predictors first"):
        blb.glm(y, x)
    with pytest.raises(errors.DataError, match="predictors first"):
        blb.rq(shop.u, sm.add_constant(shop[["count"]]))
    with pytest.warns(errors.BlbWarning, match="may be swapped"):
        blb.glm(shop.u, shop[["count"]], **FEW)
    for response, family in [(shop.flag, "binomial"), (shop["count"], "poisson")]:
        with pytest.raises(errors.BlbWarning, match=f"`x` looks like a {family} response"):
            blb.glm(response, shop.u - 1, family=family)
    # One binary predictor of a binary response is no slip.
    blb.glm(shop.u > 1.5, shop.flag, family="binomial", **FEW)


def test_an_added_constant_is_caught(shop):
    x = sm.add_constant(shop[["u"]])
    with pytest.warns(errors.BlbWarning, match="leave out add_constant"):
        blb.glm(x, shop["count"], **FEW)
    assert blb.glm(x, shop["count"], intercept=False, **FEW).names == ("const", "u")


def test_a_level_and_an_alpha_are_not_mistaken_for_each_other(linear):
    fit = blb.glm(*linear, seed=1)
    with pytest.warns(errors.BlbWarning, match=r"covers 5%; for an alpha, use conf_int\(0.05\)"):
        narrow = fit.interval(0.05)
    with pytest.warns(errors.BlbWarning, match="alpha=0.95 gives 5% intervals"):
        assert np.allclose(fit.conf_int(0.95), narrow)
    with pytest.raises(errors.ArgumentError, match="`alpha` is 5"):
        fit.summary(5)


def test_statsmodels_keywords_and_members_get_our_spelling(linear):
    with pytest.raises(TypeError, match="'freq_weights'; give `weights`, and freq=True"):
        blb.glm(*linear, freq_weights=1)
    with pytest.raises(TypeError, match="is `tau`"):
        blb.rq(*linear, q=0.9)
    with pytest.raises(AttributeError, match="fitted already"):
        blb.glm(*linear, **FEW).fit()


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        ({"family": sm.families.Gamma}, {"family": "gamma"}),
        ({"family": "Gamma", "link": sm.families.links.Log()}, {"family": "gamma", "link": "log"}),
        ({"family": "inverse.gaussian", "link": "1/mu^2"}, {"family": "inverse_gaussian"}),
        ({"lambda_": 50}, {"ridge": 50}),
        ({"lambda": 50}, {"ridge": 50}),
    ],
)
def test_other_names_in_a_model(shop, theirs, ours):
    assert_identical(blb.glm("u ~ z", shop, **theirs, **FEW), blb.glm("u ~ z", shop, **ours, **FEW))


def test_other_names_in_a_statistic(shop):
    chances = shop.u / 4
    fit = blb.stat(shop.u, "quantile", probs=0.3, inclusion=chances, **FEW)
    assert fit.used["sampling"] == "given"
    assert_identical(blb.stat(shop.u, "quantile", q=0.3, probabilities=chances, **FEW), fit)
    with pytest.raises(errors.ArgumentError, match="give only `inclusion`"):
        blb.stat(shop.u, "mean", inclusion=chances, probabilities=chances)
    with pytest.raises(errors.ArgumentError, match="give only `ridge`"):
        blb.glm("u ~ z", shop, ridge=1, lambda_=1)
