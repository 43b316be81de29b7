"""A paper's table: three models side by side, and then their average effects.

Pupils are clustered in schools.
"""

from functools import partial

import blb
import numpy as np
import pandas as pd

# Made-up pupils. Those with more able parents are tutored more, and tutoring adds 0.5 to the log
# odds of passing, which is about 11 points of probability.
rng, n = np.random.default_rng(1), 40_000
pupils = pd.DataFrame(
    {
        "school": rng.integers(400, size=n),
        "parents": rng.normal(size=n),
        "hours": rng.gamma(4, size=n),
    }
)
pupils["tutored"] = 1 * (rng.logistic(size=n) < pupils.parents)
odds = 0.5 * pupils.tutored + 0.8 * pupils.parents + 0.6 * np.log(pupils.hours) - 1
pupils["passed"] = rng.logistic(size=n) < odds + rng.normal(0, 0.4, 400)[pupils.school]

logit = partial(blb.glm, data=pupils, family="binomial", cluster="school", seed=1)
raw = logit("passed ~ tutored")
adjusted = logit("passed ~ tutored + parents")
full = logit("passed ~ tutored * parents + np.log(hours)")
print(blb.table({"Raw": raw, "Adjusted": adjusted, "Full": full}))
print(blb.table({"Raw": raw.effects(), "Adjusted": adjusted.effects(), "Full": full.effects()}))
