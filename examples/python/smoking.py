"""Does quitting smoking make people gain weight? An observational study, to a table and a figure.

The data are 1,566 smokers of the NHANES I Epidemiologic Follow-up Study, as Hernán and Robins
analyse them in "Causal Inference: What If". It needs `pip install causaldata matplotlib`, and
writes smoking.png.
"""

import blb
import matplotlib.pyplot as plt
import pandas as pd
from causaldata import nhefs_complete

smokers = nhefs_complete.load_pandas().data
squared = [f"{name} + I({name}**2)" for name in ("age", "smokeintensity", "smokeyrs", "wt71")]
confounders = " + ".join(["sex + race + C(education) + C(exercise) + C(active)", *squared])
outcome = f"wt82_71 ~ qsmk + qsmk:smokeintensity + {confounders}"
quitting = f"qsmk ~ {confounders}"

fits = {
    "unadjusted": blb.treatment("wt82_71 ~ 1", "qsmk ~ 1", smokers, seed=1),
    "weighting": blb.treatment(outcome, quitting, smokers, estimator="ipw", seed=1),
    "g-formula": blb.treatment(outcome, quitting, smokers, estimator="gformula", seed=1),
    "doubly robust": blb.treatment(outcome, quitting, smokers, seed=1),
}
table = pd.DataFrame({name: fit["ATE"] for name, fit in fits.items()}).T
print("Kilograms gained by quitting, from 1971 to 1982")
print(table[["estimate", "se", "lower", "upper"]].round(2), end="\n\n")
print(fits["weighting"].overlap.round(2))

figure, (left, right) = plt.subplots(1, 2, figsize=(11, 5), layout="constrained")
fits["weighting"].plot(ax=left)
by_sex = blb.glm(f"{outcome} + qsmk:sex", smokers, seed=1).effects(
    "qsmk", by=smokers.sex.astype(int).map({0: "men", 1: "women"})
)
by_sex.plot(ax=right).set_title("Kilograms gained by quitting")
figure.savefig("smoking.png")
