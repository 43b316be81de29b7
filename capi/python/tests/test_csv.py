"""Paths of delimited files, as people save them."""

import blb
import numpy as np
import pandas as pd
import pytest
from blb import errors
from references import assert_close

FEW = {"s": 2, "r": 20, "seed": 1}
FORMULA = "y ~ x + g + flag + day + k"


def assert_as_in_memory(path, rows, formula=FORMULA):
    fit, expected = blb.glm(formula, path, **FEW), blb.glm(formula, rows, **FEW)
    assert (fit.names, fit.dropped) == (expected.names, expected.dropped)
    assert_close(fit.estimate, expected.estimate, rtol=1e-7)
    assert_close(fit.se, expected.se, rtol=1e-7)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("rows.csv", {}),
        ("ROWS.CSV", {"sep": ";", "decimal": ",", "date_format": "%d.%m.%Y", "index": False}),
        ("rows.tsv.gz", {"sep": "\t", "na_rep": "NA", "date_format": "%m/%d/%Y"}),
        ("rows.txt", {"sep": "|", "encoding": "utf-8-sig", "lineterminator": "\r\n", "quoting": 1}),
    ],
)
def test_a_file_gives_the_fit_of_its_frame(shop, tmp_path, name, options):
    shop.to_csv(tmp_path / name, **options)
    assert_as_in_memory(tmp_path / name, shop)


def test_a_title_and_empty_rows_are_no_data(shop, tmp_path):
    lines = shop[["y", "x", "u"]].to_csv(index=False).splitlines()
    path = tmp_path / "rows.csv"
    path.write_text("\n".join(["Our shop,,", "", *lines[:9], ",,", "  ", *lines[9:], ",,", ""]))
    assert_as_in_memory(path, shop, "y ~ x + u")


def test_the_whole_of_a_column_decides_its_type(rng, tmp_path):
    rows = pd.DataFrame({"y": rng.normal(size=400), "x": rng.integers(9, size=400).astype(float)})
    rows = rows.assign(zip=np.repeat(["501", "0501"], 200))
    rows.loc[399, "x"] = 0.5
    rows[:200].astype({"x": int}).to_csv(tmp_path / "1.csv", index=False)
    rows[200:][["zip", "x", "y"]].to_csv(tmp_path / "2.csv", index=False)
    for path in (tmp_path, tmp_path / "*.csv"):
        assert_as_in_memory(path, rows, "y ~ x + zip")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("y,x\n1,01/02/2024\n2,03/04/2024\n", "'01/02/2024', in which the day"),
        ('y,x\n1,"1,234.5"\n2,7\n', "formatted"),
        ("y;x\n1;1.234\n2;7\n", "thousands"),
        ("1.5,2\n2.5,3\n", "must name"),
        ("y,x\n1,2\n3,4\n5,6,7\n", "5,6,7"),
        ("y,x\n1,caf\xe9\n", "UTF-8"),
        ("", "no row of column names"),
        ("y,x\n", "but no rows"),
    ],
)
def test_an_unclear_file_is_refused_with_the_cause(tmp_path, text, cause):
    (path := tmp_path / "rows.csv").write_bytes(text.encode("latin-1"))
    with pytest.raises(errors.DataError, match=cause):
        blb.glm("y ~ x", path)


def test_a_row_of_totals_gets_a_warning(shop, tmp_path):
    (path := tmp_path / "rows.csv").write_text(
        shop[["h", "u"]].to_csv(index=False) + "Total,6000\n"
    )
    with pytest.warns(errors.BlbWarning, match="totals"):
        blb.stat(path, "median", columns=["u"], **FEW)
