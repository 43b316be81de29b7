"""An experiment's read-out from a Parquet folder: the lift of each metric in each segment.

Users are randomised, and have several sessions each, so they are the clusters. It needs pyarrow and
matplotlib, and writes lifts.png.
"""

import tempfile

import blb
import numpy as np
import pandas as pd

# Made-up sessions. The variant raises revenue by 10% on mobile, and changes nothing else.
rng = np.random.default_rng(1)
user = rng.integers(60_000, size=240_000)
sessions = pd.DataFrame(
    {
        "user": "u" + pd.Series(user).astype(str),
        "arm": np.where(user % 2 == 0, "control", "variant"),
        "segment": np.array(["desktop", "mobile", "tablet"])[user % 3],
    }
)
habit = rng.gamma(4, 1 / 4, 60_000)[user]
gain = 1 + 0.1 * ((sessions.arm == "variant") & (sessions.segment == "mobile"))
sessions["revenue"] = rng.gamma(2, 10 * habit * gain)
sessions["clicks"] = rng.poisson(3 * habit)

with tempfile.TemporaryDirectory() as folder:
    sessions.to_parquet(folder, partition_cols=["segment"])
    means = blb.stat(folder, "mean", by=["segment", "arm"], cluster="user", seed=1)

lifts = means.compare("lift", reference="control", within="segment")
report = lifts.to_frame()[["segment", "metric", "estimate", "lower", "upper", "pvalue"]]
print(report.to_string(index=False))
lifts.plot().figure.savefig("lifts.png")
