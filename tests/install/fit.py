"""Usage: fit.py FOLDER. Fits a model with the copy of blb that is installed there."""

import ctypes
import os
import sys
from pathlib import Path

import blb
import numpy as np

installed = Path(blb.__file__).parent
assert installed.parent.samefile(sys.argv[1]), installed
assert (installed / "py.typed").exists()
assert "BLB_LIBRARY" not in os.environ
assert (installed / "licenses/OpenBLAS.txt").exists()
# NumPy makes its own survey of the processor.
if np._core._multiarray_umath.__cpu_features__.get("AVX2"):
    instruction_set = blb._ffi.library.library.blb_instruction_set
    instruction_set.restype = ctypes.c_char_p
    assert instruction_set().startswith(b"avx")

rng = np.random.default_rng(1)
x = rng.normal(size=20_000)
y = 1 + x + rng.normal(size=x.size)
fit = blb.glm("y ~ x", {"x": x, "y": y}, seed=1)
reference, covariance = np.polyfit(x, y, 1, cov=True)

np.testing.assert_allclose(fit.params[["x", "Intercept"]], reference, atol=1e-9)
np.testing.assert_allclose(fit.predict({"x": [2]}), np.polyval(reference, 2))
# A standard error from 2,000 resamples has a Monte Carlo error of 1.6%.
np.testing.assert_allclose(fit.bse[["x", "Intercept"]], np.sqrt(np.diag(covariance)), rtol=0.08)

# A logistic model of one binary predictor has a closed form, and takes the vector kernels.
dosed, cured = x > 0, y > 1.5
cells = np.bincount(2 * dosed + cured)
rows = {"dosed": dosed * 1.0, "cured": cured}
one, two = (blb.glm("cured ~ dosed", rows, family="binomial", seed=1, threads=n) for n in (1, 2))
np.testing.assert_allclose(one.params["dosed"], np.log(cells) @ [1, -1, -1, 1])
np.testing.assert_allclose(one.bse["dosed"], np.sqrt(np.sum(1 / cells)), rtol=0.08)
np.testing.assert_array_equal(one.bse, two.bse)

mean = blb.stat(x, lambda values, weights: np.average(values, weights=weights), seed=1)
np.testing.assert_allclose(mean.bse, x.std() / np.sqrt(x.size), rtol=0.08)

readme = (Path(__file__).parents[2] / "README.md").read_text("utf-8")
exec(readme.partition("```python\n")[2].partition("```")[0], example := {})
assert abs(example["fit"].params["np.log(price)"] - 0.5) < 0.03

# The library throws and catches C++ exceptions with a runtime of its own.
try:
    blb.glm("y ~ x", {"x": x, "y": y}, family="poisson")
except blb.errors.DataError:
    print(f"Fits from {installed} agree with closed forms.")
else:
    sys.exit("Negative counts were accepted.")
