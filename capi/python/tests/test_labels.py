"""Labels and categories keep their meaning between chunks, and through Arrow and polars."""

import io

import blb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import statsmodels.formula.api as smf
from blb import errors
from references import FEW, assert_close, assert_identical, assert_same_to_rounding

ARMS = ["placebo", "low", "high"]


@pytest.fixture
def trial(rng):
    n = 3000
    store, arm = rng.integers(3, size=(2, n))
    return pd.DataFrame(
        {
            "store": pd.Categorical.from_codes(store, [30, 10, 20]),
            "arm": pd.Categorical.from_codes(arm, ARMS, ordered=True),
            "y": (store == 1) + arm + rng.normal(size=n),
        }
    )


@pytest.fixture
def visits(rng):
    return pd.DataFrame({"id": np.arange(4000) % 2000, "x": rng.normal(size=4000)}).assign(
        y=lambda rows: rows["x"] + rng.normal(size=4000)
    )


@pytest.mark.parametrize("guest", [0, 3999])
@pytest.mark.parametrize("role", ["cluster", "strata"])
def test_ids_that_read_csv_types_by_chunk_are_refused_until_they_have_one_type(visits, guest, role):
    visits["id"] = (visits["id"] % 200).astype(str).mask(visits.index == guest, "guest")
    text = visits.to_csv(index=False)

    def chunks(**options):
        return lambda: pd.read_csv(io.StringIO(text), chunksize=1000, **options)

    with pytest.raises(errors.DataError, match=r"'id' holds .* in one chunk .*dtype=str"):
        blb.glm(chunks(), "y", **{role: "id"}, **FEW)
    with pytest.raises(errors.DataError, match="'id' holds"):
        blb.stat(chunks(), "mean", **{role: "id"}, **FEW)
    fit = blb.glm(chunks(dtype={"id": str}), "y", cluster="id", **FEW)
    assert fit.used["n"] == 201
    assert_same_to_rounding(fit, blb.glm(visits, "y", cluster="id", **FEW))


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (lambda ids: ids.astype(str), lambda ids: ids.astype(bytes)),
        (lambda ids: ids.astype("datetime64[D]"), lambda ids: ids.astype("M8[D]").astype("M8[ns]")),
        (lambda ids: ids + 2**60, lambda ids: (ids + 2**60).astype(float)),
        (lambda ids: ids / 10, lambda ids: (ids / 10).astype("float32")),
        (lambda ids: ids + 2**24, lambda ids: (ids + 2**24).astype("float32")),
        (pd.Categorical, lambda ids: pd.Categorical(ids.astype(str))),
    ],
)
def test_any_change_in_the_kind_of_label_is_refused(visits, first, second):
    ids = visits["id"].to_numpy()
    chunks = [{"x": visits["x"].to_numpy(), "id": change(ids)} for change in (first, second)]
    with pytest.raises(errors.DataError, match="'id' holds"):
        blb.stat(lambda: chunks, "mean", cluster="id", **FEW)


@pytest.mark.parametrize("kind", [float, "float32", object, "category", "Int32"])
def test_equal_numbers_of_any_type_are_one_label(visits, kind):
    chunks = [visits[:2000], visits[2000:].astype({"id": kind})]
    fit = blb.glm(lambda: chunks, "y", cluster="id", **FEW)
    assert_same_to_rounding(fit, blb.glm(visits, "y", cluster="id", **FEW))


def test_categories_that_mix_numbers_and_text_are_refused_as_labels(visits):
    ids = pd.Categorical([17, "17"] * 2000)
    with pytest.raises(errors.DataError, match="mixes kinds"):
        blb.stat(visits["x"].to_numpy(), "mean", cluster=ids)


def in_arrow_pieces(trial):
    """Each piece has a dictionary of its own."""
    rows = trial.assign(store=trial["store"].cat.reorder_categories([20, 10, 30]))
    return pa.concat_tables(pa.table(part) for part in (trial[:900], rows[900:]))


@pytest.mark.parametrize(
    "convert",
    [
        pa.table,
        pa.record_batch,
        in_arrow_pieces,
        lambda trial: dict(zip(trial, pa.table(trial).columns, strict=True)),
        lambda trial: pa.table(trial.set_axis(np.arange(len(trial)) ** 2)),
        lambda trial: pa.table(trial).to_pandas(types_mapper=pd.ArrowDtype),
        lambda trial: {**trial, "store": pd.CategoricalIndex(trial["store"])},
        lambda trial: pl.DataFrame(
            {
                "store": pl.Series(
                    trial["store"].astype(str).tolist(), dtype=pl.Enum(["30", "10", "20"])
                ),
                "arm": pl.Series(trial["arm"].tolist(), dtype=pl.Enum(ARMS)),
                "y": trial["y"].to_numpy(),
            }
        ),
    ],
)
def test_categories_give_the_pandas_result(trial, convert):
    expected = blb.glm(trial, "y", **FEW)
    assert list(expected.names[1:]) == ["store[10]", "store[20]", "arm[low]", "arm[high]"]
    assert_close(expected.estimate, smf.ols("y ~ store + arm", trial).fit().params, rtol=1e-8)
    fit = blb.glm(convert(trial), "y", **FEW)
    assert fit.names == expected.names
    assert_identical(fit, expected)


def test_arrow_batches_give_the_pandas_result(trial):
    fit = blb.glm(lambda: pa.table(trial).to_batches(700), "y", **FEW)
    assert_same_to_rounding(fit, blb.glm(trial, "y", **FEW))


def test_a_polars_categorical_is_sorted_as_text_is(trial):
    arms = trial["arm"].tolist()
    frame = pl.DataFrame({"arm": pl.Series(arms, dtype=pl.Categorical), "y": trial["y"].to_numpy()})
    assert_identical(blb.glm(frame, "y", **FEW), blb.glm({"arm": arms}, trial["y"], **FEW))


def test_the_order_of_categories_may_come_from_a_later_chunk(trial):
    trial = trial[["arm", "y"]].sort_values("arm")
    first = trial[:1500].assign(arm=lambda rows: rows["arm"].cat.remove_unused_categories())
    fit = blb.glm(lambda: [first, trial[1500:]], "y", **FEW)
    assert list(fit.names[1:]) == ["arm[low]", "arm[high]"]


@pytest.mark.parametrize(
    "arms",
    [
        pa.array(["low", None, "high", "low"]).dictionary_encode(),
        pa.array(["low", None, "high", "low"]).dictionary_encode(null_encoding="encode"),
        pl.Series(["low", None, "high", "low"], dtype=pl.Enum(ARMS)),
    ],
)
def test_a_missing_category_is_refused(arms):
    with pytest.raises(errors.DataError, match="'arm' has missing values"):
        blb.glm({"arm": arms}, np.arange(4.0))
