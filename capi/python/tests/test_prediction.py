"""Predictions and their intervals, also after a pickle."""

import pickle
from pathlib import Path

import blb
import numpy as np
import pandas as pd
import polars as pl
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from blb import errors
from references import FEW, assert_close

families, links = sm.families, sm.families.links


@pytest.mark.filterwarnings("ignore:The .* link function does not respect the domain")
@pytest.mark.parametrize(
    ("response", "family"),
    [
        ("y", families.Gaussian()),
        ("won", families.Binomial()),
        ("won", families.Binomial(links.Probit())),
        ("won", families.Binomial(links.Cauchy())),
        ("won", families.Binomial(links.CLogLog())),
        ("count", families.Poisson()),
        ("count", families.Poisson(links.Sqrt())),
        ("count", families.NegativeBinomial(alpha=0.5)),
        ("u", families.Gamma()),
        ("u", families.InverseGaussian()),
    ],
)
def test_intervals_are_statsmodels_for_the_same_covariance(shop, response, family):
    shop = shop.assign(won=1.0 * shop.flag).dropna()
    formula = f"{response} ~ z * g"
    fit = blb.glm(formula, shop, family=family, **FEW)
    expected = smf.glm(formula, shop, family=family).fit(tol=1e-12)
    expected._results.cov_params_default = fit.covariance
    table = expected.get_prediction(shop[5:50]).summary_frame(alpha=0.1)
    found = fit.predict(shop[5:50], interval="confidence", alpha=0.1)
    assert list(found) == ["estimate", "se", "lower", "upper"]
    assert found.index.equals(shop.index[5:50])
    assert_close(found.iloc[:, :2], table.iloc[:, :2], 1e-5)
    assert_close(found.iloc[:, 2:], np.sort(table.iloc[:, 2:]), 1e-5)
    assert_close(fit.predict(shop, type="link"), expected.predict(which="linear"), atol=1e-6)


def test_arrays_and_frames_without_a_formula(linear, frame):
    x, y = linear
    fit = blb.glm(x, y, **FEW)
    assert_close(fit.predict(x[:9]), sm.add_constant(x[:9]) @ fit.estimate)
    with pytest.raises(errors.DataError, match="'x' has 2 columns, but had 3"):
        fit.predict(x[:, :2])
    fit = blb.glm(frame, "age", **FEW)
    expected = smf.ols("age ~ dose + group + cured", frame).fit()
    assert_close(fit.predict(frame[["cured", "group", "dose"]]), expected.fittedvalues, atol=1e-9)


def test_a_row_predicts_the_same_alone_as_in_a_batch(shop):
    fit = blb.glm("y ~ poly(x, 2) + scale(z) * g + bs(u, df=4) + C(k) + h + flag", shop, **FEW)
    batch = fit.predict(shop)
    assert batch.isna().equals(shop[["x", "z", "g", "k"]].isna().any(axis=1))
    for row in [0, *(shop[name].isna().idxmax() for name in "xzgk")]:
        alone = fit.predict({name: [value] for name, value in shop.loc[row].items()})
        assert_close(alone, batch[row], equal_nan=True)
    assert fit.predict(shop[:0]).empty


def test_one_row_may_be_scalars_a_series_or_a_record(shop):
    fit = blb.glm("y ~ np.log(u) + h + day", shop, **FEW)
    row = shop.iloc[7]
    for new in (row, dict(row), [dict(row)], {**row, "u": [row.u]}):
        assert_close(fit.predict(new), fit.predict(shop)[7])
    assert len(blb.glm("y ~ u", shop, **FEW).predict(shop.u)) == len(shop)


def test_new_data_get_the_fits_order_of_categories_and_time_zone(shop):
    shop["size"] = pd.cut(shop.u, 3, labels=["low", "medium", "high"])
    shop["t"] = (shop.day + pd.to_timedelta(shop["count"], "h")).dt.tz_localize("Asia/Tokyo")
    fit = blb.glm("y ~ I(size >= 'medium') + h.cat.codes + t.dt.hour", shop, **FEW)
    new = shop.astype({"size": str, "h": str}).assign(t=shop.t.dt.tz_convert("UTC"))
    assert_close(pickle.loads(pickle.dumps(fit)).predict(new), fit.predict(shop))
    with pytest.raises(errors.DataError, match="'size' has the value 'huge'"):
        fit.predict(new.assign(size="huge"))
    with pytest.raises(errors.DataError, match="'t' has the time zone None, but had Asia/Tokyo"):
        fit.predict(new.assign(t=shop.day))
    # polars keeps no order in a Categorical, and the alphabet's would be wrong.
    with pytest.raises(errors.DataError, match="Unordered"):
        blb.glm("y ~ I(size >= 'medium')", pl.from_pandas(shop))


def test_several_quantiles_stand_side_by_side(shop):
    fit = blb.rq("y ~ z", shop, tau=[0.1, 0.9], **FEW)
    at = np.array([1, 2])
    found = fit.predict({"z": [2]}, interval="confidence")
    assert_close(fit.predict({"z": [2]})[0.9], at @ fit.estimate[2:])
    assert_close(found[0.9]["se"] ** 2, at @ fit.covariance[2:, 2:] @ at)


def test_an_offset_given_as_a_vector_must_be_given_again(shop):
    fit = blb.glm("count ~ 1", shop, family="poisson", offset=np.log(shop.u), **FEW)
    rate = shop["count"].sum() / shop.u.sum()
    assert_close(fit.predict(shop[:2], offset=np.log([1, 3])), [rate, 3 * rate], 1e-8)
    with pytest.raises(errors.ArgumentError, match="give `offset`"):
        fit.predict(shop)


def test_what_cannot_be_predicted_is_said(shop):
    outside = shop.u.to_numpy()  # noqa: F841
    fit = blb.glm("y ~ g + np.log(outside)", shop, **FEW)
    with pytest.raises(errors.ArgumentError, match="'outside', which is not in the data"):
        fit.predict(shop)
    with pytest.raises(errors.DataError, match="'g' has the value 'new', which is not one"):
        fit.predict({"g": ["new"], "outside": [1]})
    with pytest.raises(errors.ArgumentError, match="must be the rows to predict"):
        fit.predict()
    with pytest.raises(errors.UnavailableError, match=r"blb\.glm"):
        fit.transform(np.exp).predict(shop)
    with pytest.warns(errors.BlbWarning, match=r"u\.mean.* depend on other rows"):
        blb.glm("y ~ I(u - u.mean())", shop, **FEW).predict(shop[:5])
    with pytest.warns(errors.BlbWarning, match=r"2 \* u.* count as 0"):
        found = blb.glm("y ~ u + I(2 * u)", shop, **FEW).predict(shop, interval=True)
    assert_close(found, blb.glm("y ~ u", shop, **FEW).predict(shop, interval=True), 1e-6)


def test_only_rows_that_need_an_unknown_error_get_none(shop):
    shop.loc[shop.g == "c", "flag"] = False
    with pytest.warns(errors.SeparationWarning):
        fit = blb.glm("flag ~ g", shop, family="binomial", **FEW)
    assert fit.predict({"g": list("abc")}, interval=True)["se"].isna().tolist() == [0, 0, 1]


def test_a_pickle_predicts_in_a_fresh_process(shop, python, tmp_path):
    def halved(values):
        return values / 2

    edges = [1, 1.5, 2]
    fit = blb.glm("y ~ scale(z) * g + pd.cut(u, edges) + halved(x)", shop, **FEW)
    edges[1] = 1.1
    rows = shop.dropna()[:3]
    (tmp_path / "fit").write_bytes(pickle.dumps((fit, rows)))
    load = "import pickle, sys; fit, rows = pickle.load(open(sys.argv[1], 'rb')); print(fit.nobs)"
    show = "print(fit.predict(rows).tolist(), fit.summary())"
    done = python("-c", f"{load}; halved = lambda v: v / 2; {show}", tmp_path / "fit")
    assert done.stdout == f"{fit.nobs}\n{fit.predict(rows).tolist()} {fit.summary()}\n"
    without = python("-c", f"{load}; {show}", tmp_path / "fit")
    assert without.stdout == f"{fit.nobs}\n"
    assert "name 'halved' is not defined" in without.stderr


def test_a_pickle_holds_no_rows(shop):
    outside = shop.u  # noqa: F841
    fit = blb.glm("y ~ bs(u, df=4) + I(outside * z)", shop, weights=shop.u, s=1, r=20, seed=1)
    assert len(pickle.dumps(fit)) < len(shop) * 8 / 4


def test_every_stored_model_predicts():
    stored = sorted(Path(__file__).with_name("fixtures").glob("models-*.pickle"))
    assert stored
    for path in stored:
        new, models = pickle.loads(path.read_bytes())
        for fit, summary, options, expected in models:
            assert_close(fit.predict(pd.DataFrame(new), **options), expected, 1e-10)
            assert (fit.dropped, str(fit.summary()).splitlines()[0]) == summary
