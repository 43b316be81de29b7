"""One fit: of a model with so many predictors, or of quantiles with such labels of users."""

import resource
import sys
import time

import blb

folder, case = sys.argv[1:]
started = time.perf_counter(), time.process_time()
if case.isdigit():
    formula = "y ~ " + " + ".join(f"x{j + 1}" for j in range(int(case)))
    blb.glm(formula, f"{folder}/model", family="binomial", seed=1)
else:
    blb.stat(f"{folder}/{case}", "quantile", probs=0.9, by="arm", cluster="user", seed=1)
seconds = time.perf_counter() - started[0], time.process_time() - started[1]
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
print("Python", case, *(f"{value:.2f}" for value in seconds), f"{peak:.0f}")
