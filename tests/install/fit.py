"""Usage: fit.py FOLDER. Fits a model with the copy of blb that is installed there."""

import sys
from pathlib import Path

import blb
import numpy as np

installed = Path(blb.__file__).parent
assert installed.parent.samefile(sys.argv[1]), installed
assert (installed / "py.typed").exists()
assert str(installed.resolve() / "libblb.so") in Path("/proc/self/maps").read_text()

rng = np.random.default_rng(1)
x = rng.normal(size=20_000)
y = 1 + x + rng.normal(size=x.size)
fit = blb.glm("y ~ x", {"x": x, "y": y}, seed=1)
reference, covariance = np.polyfit(x, y, 1, cov=True)

np.testing.assert_allclose(fit.params[["x", "Intercept"]], reference, atol=1e-9)
np.testing.assert_allclose(fit.predict({"x": [2]}), np.polyval(reference, 2))
# A standard error from 2,000 resamples has a Monte Carlo error of 1.6%.
np.testing.assert_allclose(fit.bse[["x", "Intercept"]], np.sqrt(np.diag(covariance)), rtol=0.08)
print(f"A fit from {installed} agrees with least squares.")
