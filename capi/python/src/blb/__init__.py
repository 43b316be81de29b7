"""The Bag of Little Bootstraps: bootstrap standard errors and intervals for data of any size.

>>> fit = blb.glm("y ~ x + C(k)", data, family="binomial")
>>> fit.summary(), fit.params, fit.conf_int(), fit.predict(new)

`blb.stat` takes any other statistic, `blb.bootstrap` a call of scipy.stats.bootstrap, `blb.model` a
scikit-learn estimator or a statsmodels result, and `blb.spark` a Spark DataFrame.
For effects there are `fit.effects()`, `blb.treatment`, and `blb.ee` for your own equations.
"""

from . import errors
from ._bootstrap import bootstrap
from ._ee import ee
from ._effects import effects as _effects_of
from ._ffi.library import version as __version__
from ._glm import glm
from ._model import model
from ._results.bootstrap_result import BootstrapResult
from ._results.result import Result
from ._results.table import table
from ._rq import rq
from ._stat import stat
from ._treatment import treatment

# A result lies below the functions that make one, so it is given this.
Result._effects_of = staticmethod(_effects_of)

__all__ = [
    "BootstrapResult",
    "Result",
    "__version__",
    "bootstrap",
    "ee",
    "errors",
    "glm",
    "model",
    "rq",
    "stat",
    "table",
    "treatment",
]
