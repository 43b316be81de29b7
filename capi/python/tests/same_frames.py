"""Seeded frames with a column of every kind, and all that a fit shows of what those mean."""

from decimal import Decimal

import blb
import numpy as np
import pandas as pd
from references import FEW, assert_close

ZONES = ["Asia/Tokyo", "America/New_York", "Asia/Kolkata", "Australia/Sydney"]
# Terms that depend on more than a column's bare values.
TERMS = {
    "grade": "I(grade > 'mid')",
    "zoned": "zoned.dt.hour",
    "naive": "naive.dt.hour",
    "unsigned": "I(unsigned - 1)",
    "narrow": "I(narrow**3)",
    "zip": "zip.str.len()",
}
RESPONSES = ["answer", "health", "flag"]


def random_frame(seed, n=900):
    rng = np.random.default_rng(seed)

    def some(values, missing=0.02):
        drawn = pd.Series(values).sample(n, replace=True, random_state=rng, ignore_index=True)
        return drawn.mask(rng.random(n) < missing) if missing else drawn

    times = pd.Timestamp("2024-03-09") + pd.to_timedelta(rng.choice(72, 4, False), "h")
    grades = list(rng.permutation(["low", "mid", "top"]))
    grades.insert(1, grades.pop(grades.index("mid")))
    return pd.DataFrame(
        {
            "y": rng.normal(size=n),
            "zip": some(["00501", "01", "6", "48"]),
            "version": some(["1.1", "1.10", "2"]),
            "digits": some(["10", "9", "100"]),
            "answer": some(["no", "Yes"]).astype("category"),
            "health": some(pd.Categorical(["well", "ill"], ["well", "ill"], ordered=True)),
            "grade": some(pd.Categorical(grades, grades, ordered=True)),
            "flag": some(pd.array([True, False], "boolean")),
            "count": some([-3, 1, 10, 2**40], 0),
            "narrow": some(np.array([-100, 3, 50, 120], np.int8), 0),
            "unsigned": some(np.array([0, 1, 5, 9], np.uint64), 0),
            "real": some([0.5, 1.0, 2.25, 1e-7]),
            "money": some([Decimal("1.25"), Decimal("2.50"), Decimal("10.00")], 0),
            "date": some(times.date, 0),
            "naive": some(times),
            "zoned": some(times.tz_localize("UTC").tz_convert(ZONES[seed % len(ZONES)])),
            "wait": some(times - times[0]),
        }
    )


def what_a_function_sees(name):
    def seen(rows, w):
        values = pd.Series(rows[name])
        if values.dtype.kind == "M":
            return w @ (values.dt.hour + values.dt.day / 31).to_numpy(float)
        return w @ (values / pd.Timedelta("1h")).to_numpy(float)

    return seen


def meanings(open_rows, names, library=blb):
    """The names and estimates of fits that use each column in every way."""
    found = {}
    for name in names:
        for term in filter(None, [name, TERMS.get(name)]):
            found[term] = library.glm(f"y ~ {term}", open_rows(), **FEW)
        by = {"columns": ["y"], "by": name, "na_rm": True}
        if name != "money":
            found[f"by {name}"] = library.stat(open_rows(), "mean", **by, **FEW)
        if name in RESPONSES:
            found[f"{name} ~"] = library.glm(f"{name} ~ y", open_rows(), family="binomial", **FEW)
    return found


def assert_same_meanings(found, expected):
    for key, fit in found.items():
        assert (key, fit.names, fit.nobs) == (key, expected[key].names, expected[key].nobs)
        assert_close(fit.estimate, expected[key].estimate, 1e-6, 1e-12)
