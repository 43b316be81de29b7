"""delicatessen's doubly robust effect with its sandwich, scaled up from a tenth of the rows."""

import sys
import time
from pathlib import Path

import numpy as np
from delicatessen import MEstimator
from delicatessen.estimating_equations import ee_aipw

rows = np.fromfile(Path(sys.argv[1], "tenth")).reshape(24, -1).T
w, d, y = np.column_stack([np.ones(len(rows)), rows[:, :20]]), rows[:, 20], rows[:, 21]
start = time.perf_counter()
# An outcome model for each arm, as blb's is.
x, x1, x0 = (np.hstack([w * arm, w * (1 - arm)]) for arm in (d[:, None], 1, 0))
fit = MEstimator(lambda theta: ee_aipw(theta, y, d, w, x, x1, x0), np.zeros(66))
fit.estimate()
assert abs(fit.theta[0] - 1) < 0.1
print("delicatessen", 10 * (time.perf_counter() - start))
