"""Formulas on data in memory, against statsmodels."""

import datetime
import tracemalloc

import blb
import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from blb.errors import ArgumentError, BlbWarning, DataError, LimitError
from references import FEW, assert_close, assert_identical, assert_like, assert_se_near

LIBRARIES = {
    "pandas": pd.DataFrame,
    "polars": lambda rows: pl.from_pandas(rows).cast({"h": pl.Enum(["low", "high"])}),
    "arrow": pa.table,
}
KNOTS = [1.3, 1.6]


def halved(values):
    return values / 2


@pytest.mark.parametrize(
    "formula",
    [
        "y ~ np.log(x) * g + C(k)",
        "y ~ 1",
        "y ~ z + g - 1",
        "y ~ 0 + g:h",
        "y ~ g:h",
        "y ~ z:g + x",
        "y ~ g/z + h",
        "y ~ z*g*h + x:z",
        "y ~ x:h + (g + h + z)**2",
        "y ~ flag*z + I(u>1.5)",
        "np.log(x) ~ I(z**2) + I(-z*  (u+.5)) + np.clip(u,a_min=0,a_max= 1.5e0)",
        'y ~ C(g,Treatment("b"))*z + Q("u")',
        "y ~ 0 + C(g, Treatment(reference='c')) + C(k, levels=[3, 1, 2])",
        "y ~ C(g, Sum)*h + C(k, Helmert)",
        "y ~ C(g, Diff) + C(count.clip(0, 4), Poly) + C(k, [[1, 0], [2, 2], [0, 5]])",
        "y ~ 0 + C(g, Sum) + C(k, Helmert):z + C(g, Diff):x + C(k, Poly):u",
        "y ~ bs(u, df=5) + center(count) + scale(count**2) + standardize(count % 2):g",
        "y ~ bs(u, knots=KNOTS):h + cr(count, df=3, constraints='center')",
        "y ~ (day.dt.month > 6) + x.abs().clip(1) * u + g.str.upper().str[0]",
        "y ~ halved(x) + C(day.dt.day_of_week) + pd.cut(u, [1, 1.5, 2])",
    ],
)
@pytest.mark.parametrize("library", LIBRARIES)
def test_names_coefficients_and_predictions_are_statsmodels(shop, formula, library):
    expected = smf.ols(formula, shop).fit()
    rows = LIBRARIES[library](shop)
    fit = blb.glm(formula, rows, **FEW)
    assert_like(fit, expected)
    assert fit.dropped == len(shop) - expected.nobs
    assert_close(fit.predict(rows[:300]), expected.predict(shop[:300]), atol=1e-8, equal_nan=True)


def test_every_order_of_terms_is_coded_as_in_statsmodels(shop, rng):
    shop = shop.dropna()[:600]
    for _ in range(60):
        names = ["g", "h", "flag", "z", "u"]
        terms = [":".join(rng.choice(names, rng.integers(1, 4), False)) for _ in range(4)]
        formula = f"y ~ {rng.integers(2)} + " + " + ".join(terms)
        assert_like(blb.glm(formula, shop, **FEW), smf.ols(formula, shop).fit())


def test_the_errors_are_the_sandwichs(shop):
    fit = blb.glm("count ~ z * g", data=shop, family="poisson", seed=1)
    expected = smf.glm("count ~ z * g", shop, family=sm.families.Poisson()).fit(cov_type="HC0")
    assert_like(fit, expected)
    assert_se_near(fit, expected.bse.to_numpy())


def test_quantile_regression(shop):
    fit = blb.rq("y ~ z + g", data=shop, tau=0.9, **FEW)
    expected = smf.quantreg("y ~ z + g", shop).fit(q=0.9, p_tol=1e-9, max_iter=5000)
    assert_like(fit, expected, atol=1e-4)


def test_dropped_rows_are_counted_by_cause_and_change_nothing_else(shop):
    whole = shop.dropna().reset_index(drop=True).assign(site=lambda rows: rows.index % 500)
    gaps = whole[:9].astype({"site": "Int64", "u": float})
    gaps.loc[:3, "y"], gaps.loc[3:5, "g"], gaps.loc[6:7, "site"], gaps.loc[8, "u"] = [None] * 4
    rows = pd.concat([gaps, whole], ignore_index=True)
    expected = blb.glm("y ~ g", whole, cluster="site", weights="u", **FEW)
    fit = blb.glm("y ~ g", rows, cluster="site", weights="u", **FEW)
    assert_identical(fit, expected)
    assert_identical(blb.glm("y ~ g", rows, cluster=rows.site, weights=rows.u, **FEW), expected)
    note = "9 rows were dropped for missing values (y: 4, u: 1, site: 2, g: 3)."
    assert (fit.dropped, expected.dropped) == (9, 0)
    assert all(note in str(table) for table in (fit, fit.summary(), fit.transform(np.exp)))
    assert "dropped" not in str(expected.summary())


@pytest.mark.parametrize("library", LIBRARIES)
@pytest.mark.parametrize(
    ("term", "needs"),
    [
        ("I(x > 1)", "x"),
        ("np.where(x > 1, 2, u)", "x"),
        ("I((g == 'a') & flag)", "g"),
        ("g.str.startswith('a')", "g"),
        ("x.between(1, 2)", "x"),
        ("C(k >= 2)", "k"),
        ("scale(x)", "x"),
        ("cr(x, df=3, constraints='center')", "x"),
        ("I(x.fillna(0) > 1)", "u"),
        ("I(x.isna() | (np.log(x) > 1))", "u"),
        ("I((x > 1) & u.notna())", "x"),
        ('np.greater(Q("x"), 1)', "x"),
        ("g.str.match('a')", "g"),
        ("g.str.contains('a', na=False)", "u"),
    ],
)
def test_what_is_computed_from_a_missing_value_is_missing(shop, term, needs, library):
    fit = blb.glm(f"count ~ {term}", LIBRARIES[library](shop), **FEW)
    assert fit.dropped == shop[needs].isna().sum()
    known = shop.dropna(subset=needs)
    assert_close(fit.estimate, blb.glm(f"count ~ {term}", known, **FEW).estimate)


@pytest.mark.parametrize("library", LIBRARIES)
@pytest.mark.parametrize("term", ["I(~b)", "np.where(b, 0, 1)", "I(1 - b.astype(int))"])
def test_a_missing_boolean_is_neither_true_nor_false(shop, term, library):
    shop["b"] = shop.flag.astype("boolean").mask(shop.index % 3 == 0)
    rows = LIBRARIES[library](shop)
    means = shop.groupby("b").u.mean()
    fit = blb.glm(f"u ~ {term}", rows, **FEW)
    assert_close(fit.predict(rows), shop.b.map(means).astype(float), equal_nan=True)
    filled = blb.glm("u ~ I(~b.fillna(False))", rows, **FEW)
    assert (filled.dropped, filled.names[1]) == (0, "I(~b.fillna(False))[T.True]")
    assert_close(filled.predict(rows[1:3]), filled.predict(rows)[1:3])


@pytest.mark.parametrize("library", LIBRARIES)
@pytest.mark.parametrize("kind", ["int16", "Int16", "uint8"])
def test_narrow_integers_do_not_overflow(shop, library, kind):
    shop["m"] = (shop.index % 250).astype(float).where((shop.index > 0) | (kind != "Int16"))
    expected = blb.glm("y ~ I((m - 200)**3)", shop, **FEW)
    rows = LIBRARIES[library](shop.astype({"m": kind}))
    assert_identical(blb.glm("y ~ I((m - 200)**3)", rows, **FEW), expected)


def test_nullable_types_are_read_by_value(shop):
    shop["flag"] = shop.flag.astype("boolean").mask(shop.index < 40)
    formula = "y ~ flag + np.where(k > 1, u, 0) + g + I(g == 'a'):z + x"
    expected = blb.glm(formula, shop.dropna().astype({"flag": bool}), **FEW)
    for rows in (shop.convert_dtypes(), shop.convert_dtypes(dtype_backend="pyarrow")):
        for convert in (pd.DataFrame, pl.from_pandas, lambda rows: rows.astype(object)):
            assert_identical(blb.glm(formula, convert(rows), **FEW), expected)


@pytest.mark.parametrize("convert", [lambda ids: pd.array(ids, "Int64"), pl.Series, pa.array])
def test_long_ids_stay_apart_beside_a_missing_one(convert):
    ids = convert([None, *(2**60 + row % 50 for row in range(499))])
    fit = blb.glm("y ~ 1", {"y": np.sin(range(500)), "id": ids}, cluster="id", seed=1)
    assert fit.used["n"] == 50


def test_a_level_in_dropped_rows_alone_gets_no_column(shop):
    shop.loc[shop.g == "a", "y"] = np.nan
    assert blb.glm("y ~ g", shop, **FEW).names == ("Intercept", "g[T.c]")


def test_a_factor_of_many_levels_is_not_expanded(rng):
    n = 100_000
    rows = pd.DataFrame({"town": rng.integers(300, size=n), "y": rng.normal(size=n)})
    blb.glm("y ~ 1", rows, **FEW)  # loads the libraries
    tracemalloc.start()
    fit = blb.glm("y ~ C(town, Treatment(7))", rows, **FEW)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 8 * n * 300 / 20
    means = rows.groupby("town").y.mean()
    assert_close(fit.estimate, [means[7], *(means.drop(7) - means[7])], atol=1e-10)


def test_dots_backticks_and_vectors_from_outside(shop):
    rows = shop[["y", "z", "u", "g"]].rename(columns={"z": "größe (cm)"})
    outside, C = shop.x, 3  # noqa: F841 - the formula reads the one, and not the other
    fit = blb.glm("y ~ . - g + C(g) + np.abs(`größe (cm)`) + outside", rows, weights="u", **FEW)
    assert fit.names[3:] == ("größe (cm)", "np.abs(`größe (cm)`)", "outside")
    assert_close(
        fit.estimate, smf.wls("y ~ g + z + np.abs(z) + x", shop, weights=shop.u).fit().params, 1e-8
    )


def test_offsets_add_up(shop):
    fit = blb.glm("count ~ z + offset(np.log(u))", shop, family="poisson", offset="k", **FEW)
    offset = np.log(shop.u) + shop.k
    expected = smf.glm("count ~ z", shop, offset=offset, family=sm.families.Poisson()).fit()
    assert_like(fit, expected)
    assert_close(fit.predict(shop).dropna(), expected.fittedvalues, rtol=1e-6)


def test_a_bar_absorbs_effects(shop):
    shop = shop.assign(firm=shop.index % 80).dropna()
    fit = blb.glm("y ~ z + g | firm + h", shop, **FEW)
    expected = smf.ols("y ~ z + g + C(firm) + h", shop).fit()
    assert fit.names == ("g[T.b]", "g[T.c]", "z")
    assert fit.used["n"] == 80
    assert_close(fit.params, expected.params[list(fit.names)], rtol=1e-6)
    assert_close(fit.predict(shop), expected.fittedvalues, atol=1e-6)
    assert_identical(blb.glm("y ~ z + g", shop, absorb=["firm", "h"], **FEW), fit)
    with pytest.raises(DataError, match="'firm' has the value 80, which is not"):
        fit.predict(shop.assign(firm=80))


TIMES = {
    "microseconds": lambda days: days,
    "nanoseconds": lambda days: days.astype("datetime64[ns]"),
    "in a zone": lambda days: days.dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo"),
    "objects": lambda days: days.dt.date,
    "objects in a zone": lambda days: TIMES["in a zone"](days).astype(object),
    "polars dates": lambda days: pl.from_pandas(days).dt.date(),
    "arrow dates": lambda days: pa.array(days.dt.date),
    "durations": lambda days: days - pd.Timestamp(0),
    "polars durations": lambda days: pl.from_pandas(days - pd.Timestamp(0)),
    "duckdb intervals": lambda days: pa.table(
        duckdb.from_df(days.to_frame()).project("day - TIMESTAMP '1970-01-01'")
    )[0],
    "timedeltas": lambda days: [
        None if d is pd.NaT else d.date() - datetime.date(1970, 1, 1) for d in days
    ],
}


@pytest.mark.parametrize("form", TIMES)
@pytest.mark.filterwarnings("error::DeprecationWarning")
def test_dates_and_durations_count_days(shop, form):
    days = shop.day.mask(shop.index < 5)
    rows = {"y": shop.y.to_numpy(), "t": TIMES[form](days)}
    fit = blb.glm("y ~ t", rows, **FEW)
    expected = smf.ols("y ~ t", shop.assign(t=(days - pd.Timestamp(0)).dt.days)).fit()
    assert_like(fit, expected)
    assert "The unit of t is a day" in str(fit)
    with pytest.raises(DataError, match="'t' holds numbers or text in the new data, but d"):
        fit.predict({"t": [18_300]})


@pytest.mark.parametrize("library", LIBRARIES)
def test_a_time_keeps_its_zone_and_dates_are_levels(shop, library):
    shop["t"] = TIMES["in a zone"](shop.day + pd.to_timedelta(shop["count"], "h"))
    shop["week"] = shop.day[0] + pd.to_timedelta(7 * shop.flag, "D")
    fit = blb.glm("y ~ t.dt.hour + C(week)", LIBRARIES[library](shop), **FEW)
    assert_close(fit.estimate, smf.ols("y ~ I(count + 9) + flag", shop).fit().params, 1e-8)
    assert fit.names[1] == f"C(week)[T.{shop.week.max().date()}]"


RESPONSES = {
    "booleans": lambda won: won,
    "yes and no": lambda won: won.map({True: "yes", False: "no"}),
    "Yes, which sorts first": lambda won: won.map({True: "Yes", False: "no"}),
    "text": lambda won: won.map({True: "stayed", False: "left"}),
    "categories": lambda won: pd.Categorical.from_codes(1 * won, ["well", "ill"]),
}


@pytest.mark.parametrize("form", RESPONSES)
def test_binary_responses(shop, form):
    expected = smf.logit("won ~ u", shop.assign(won=1.0 * shop.flag)).fit(disp=False)
    rows = shop[["u"]].assign(won=RESPONSES[form](shop.flag))
    fit = blb.glm("won ~ u", rows, family="binomial", **FEW)
    assert_like(fit, expected)
    assert_close(blb.glm(rows, "won", family="binomial", **FEW).deviations, fit.deviations, 0)
    if form != "booleans":
        assert f"In won, {rows.won[shop.flag].iloc[0]!r} is 1" in str(fit)
        levels = {"won": [rows.won[shop.flag == won].iloc[0] for won in (True, False)]}
        flipped = blb.glm("won ~ u", rows, family="binomial", levels=levels, **FEW)
        assert_close(flipped.estimate, -fit.estimate, 1e-6)


@pytest.mark.parametrize("library", LIBRARIES)
@pytest.mark.parametrize("kind", ["uint64", "int64"])
@pytest.mark.parametrize("term", ["I(v - 1)", "I((v * 10**6)**3)", "np.power(v * 10**6, 3)"])
def test_wide_integers_do_not_wrap_around(shop, library, kind, term):
    shop["v"] = 1.0 * shop["count"]
    fit = blb.glm(f"z ~ {term}", LIBRARIES[library](shop.astype({"v": kind})), **FEW)
    assert_close(fit.estimate, blb.glm(f"z ~ {term}", shop, **FEW).estimate)


@pytest.mark.parametrize(
    "term", ["scale(u, center=False)", "standardize(u, center=False)", "scale(u, rescale=False)"]
)
def test_scale_is_statsmodels(shop, term):
    assert_like(blb.glm(f"count ~ {term}", shop, **FEW), smf.ols(f"count ~ {term}", shop).fit())


@pytest.mark.parametrize(
    ("written", "kept", "advice"),
    [
        ("u + z:z", "u + z", r"I\(z\*\*2\)"),
        ("z * z", "z", r"I\(z\*\*2\)"),
        ("(z)**3", "z", r"I\(\(z\)\*\*3\)"),
        ("(u:z)**2", "u:z", r"I\(\(u\*z\)\*\*2\)"),
        ("u - z", "u", "- z leaves that term out"),
        ("-z + u", "u", "- z leaves that term out"),
        ("(u - z) * flag", "u * flag", "- z leaves that term out"),
        ("u - offset(z)", "u", r"inside I\(\) or offset\(\)"),
    ],
)
def test_an_operator_that_comes_to_nothing_is_named(shop, written, kept, advice):
    with pytest.warns(BlbWarning, match=advice):
        fit = blb.glm(f"count ~ {written}", shop, **FEW)
    assert_identical(fit, blb.glm(f"count ~ {kept}", shop, **FEW))


@pytest.mark.parametrize("terms", ["u * z - u:z", "(h + z)**2 - 1", "u + (z + flag) - z"])
def test_one_that_does_something_is_not(shop, terms):
    assert_like(blb.glm(f"count ~ {terms}", shop, **FEW), smf.ols(f"count ~ {terms}", shop).fit())


@pytest.mark.parametrize(
    ("terms", "levels", "message"),
    [
        ("x + C(g)", 50_000, r"'C\(g\)' has 50,000 levels; the limit is 10,000"),
        ("C(h):C(g)", 50_000, "has 50,000 levels"),
        ("C(h):C(g)", 2000, r"'C\(h\):C\(g\)' brings the model to at least 3,996,002 columns"),
    ],
)
def test_the_limits_are_those_of_r_and_come_before_any_column(rng, terms, levels, message):
    g = np.arange(100_000) % levels
    rows = {"y": rng.normal(size=len(g)), "x": 1.0 * g, "g": g, "h": g[::-1]}
    tracemalloc.start()
    with pytest.raises(LimitError, match=message):
        blb.glm(f"y ~ {terms}", rows)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 2**26
    with pytest.raises(LimitError, match="'g' has 10,001 levels"):
        blb.glm({"g": pd.Categorical(np.arange(len(g)) % 10_001)}, rows["y"])


def test_a_column_with_one_of_blbs_own_names_is_not_mistaken(shop):
    rows = shop.rename(columns={"u": "(cluster)", "h": "(response)"})
    fit = blb.glm("count ~ `(cluster)`", rows, **FEW)
    assert_close(fit.deviations, blb.glm("count ~ u", shop, **FEW).deviations)
    with pytest.raises(ArgumentError, match="rename that column"):
        blb.glm("count ~ `(cluster)`", rows, cluster=shop.index // 2)
    with pytest.raises(DataError, match="rename that column"):
        blb.glm("count ~ `(response)`", rows)


def test_successes_and_failures(shop):
    shop = shop.assign(lost=1 + shop.index % 3).dropna()
    fit = blb.glm("count + lost ~ z", shop, family="binomial", freq=False, **FEW)
    expected = smf.glm("count + lost ~ z", shop, family=sm.families.Binomial()).fit()
    assert_like(fit, expected)
    assert_close(fit.full_fit["aic"], expected.aic, 1e-8)
    with pytest.raises(DataError, match="'lost' has the count -1"):
        blb.glm("count + lost ~ z", shop.assign(lost=-1), family="binomial")


@pytest.mark.parametrize(
    ("formula", "arguments", "message"),
    [
        ("y ~ cuont", {}, "'cuont', which is not in the data; did you mean 'count'"),
        ("y ~ np.log(nowhere)", {}, "'nowhere', which is not in the data"),
        ("y ~ unknown(x)", {}, r"'unknown\(x\)' cannot be evaluated: NameError"),
        ("y ~ np.log(g)", {}, r"'np.log\(g\)' cannot be evaluated"),
        ("y ~ factor(k)", {}, r"write C\(\)"),
        ("y ~ x + cluster(g)", {}, "give its column as `cluster`"),
        ("y ~ x + (1 | g)", {}, "random effect"),
        ("y ~ x + x**2", {}, r"write I\(x\*\*2\)"),
        ("y ~ x^2", {}, r"write I\(x\*\*2\)"),
        ("y ~ I(count^2 + 1)", {}, "exclusive or"),
        ("y ~ x", {"strata": ["g", "h"]}, "combine several into one"),
        ("y - z ~ x", {}, "has a minus"),
        ("y + z ~ x", {}, "two responses"),
        ("y:z ~ x", {}, "must be one variable"),
        ("y ~ x | g + offset(z)", {}, "a term of its own"),
        ("y ~ te(x, z)", {}, "product of two splines"),
        ("y ~ C(g, Treatment(1))", {}, "do not suit its levels"),
        ("y ~ C(g, Sum('a'))", {}, "cannot be evaluated"),
        ("y ~ x z", {}, "cannot be read"),
        ("y ~ x | g | h", {}, "must be like"),
        ("y ~ (x + z", {}, "cannot be read"),
        ("y ~ x +", {}, "cannot be read"),
        ("y ~ np.log(x", {}, "cannot be read"),
        ("~ x", {}, "must be like"),
        ("y ~ 0", {}, "no coefficient"),
        ("y ~ 2:x", {}, "cannot scale"),
        ("y ~ x:offset(z)", {}, "a term of its own"),
        ("y ~ hashed(g, 5)", {}, "makes its own columns"),
        ("y ~ x.mean()", {}, "is one value"),
        ("y ~ KNOTS", {}, "'KNOTS' is not among|has 2 rows"),
        ("y ~ C(g, Treatment('z'))", {}, "do not suit its levels"),
        ("y ~ C(g, levels=['a', 'b'])", {}, "'c', which is not one of its levels"),
        ("y ~ I(u / 0)", {}, r"'I\(u / 0\)' has Inf"),
        ("y ~ I(u * np.nan)", {}, r"no complete rows: 4,000 rows .* I\(u \* np.nan\): 4,000"),
        ("g ~ x", {}, "'g' has text"),
        ("g ~ x", {"family": "binomial"}, r"\['a', 'b', 'c'\], but a binomial one must have two"),
        ("y ~ x", {"weights": "w"}, "`weights` is 'w', which is not among"),
        ("y ~ x", {"weights": [1, 2]}, "has 2 rows, but the data have 4000"),
        ("y ~ x", {"intercept": False}, r"write 'y ~ 0 \+ x'"),
    ],
)
def test_a_bad_formula_is_refused_with_its_cause(shop, formula, arguments, message):
    with pytest.raises((ArgumentError, DataError), match=message):
        blb.glm(formula, shop, **arguments)
