"""Writes the folders that the benchmark reads."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

folder, rng = Path(sys.argv[1]), np.random.default_rng(1)
(folder / "model").mkdir()
for part in range(10):
    rows = pd.DataFrame({f"x{j + 1}": rng.normal(size=2_000_000) for j in range(20)})
    rows["y"] = rng.logistic(size=len(rows)) < 0.3 * rows.sum(axis=1)
    rows.to_parquet(folder / "model" / f"{part}.parquet")

user = rng.integers(200_000, size=892_000)
visits = pd.DataFrame({"wait": rng.lognormal(size=len(user)), "arm": np.where(user % 2, "b", "a")})
visits.assign(user=user).to_parquet(folder / "integer")
visits.assign(user=[f"user-{number:08x}" for number in user]).to_parquet(folder / "text")
