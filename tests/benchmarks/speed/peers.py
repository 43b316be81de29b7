"""Times one Python peer on the columns in a file of doubles, and prints its figures by name."""

import re
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np


def megabytes(field: str) -> float:
    status = Path("/proc/self/status").read_text()
    return int(re.findall(rf"{field}:\s*(\d+)", status)[0]) * 1024 / 1e6


def glum_fit(columns: np.ndarray, family: str) -> Callable[[], object]:
    from glum import GeneralizedLinearRegressor

    model = GeneralizedLinearRegressor(family=family, alpha=0)
    return lambda: model.fit(columns[:-1].T, columns[-1])


def scipy_bootstrap(columns: np.ndarray, statistic: str, resamples: str) -> Callable[[], object]:
    from scipy.stats import bootstrap

    return lambda: bootstrap(
        (columns[0],),
        getattr(np, statistic),
        n_resamples=int(resamples),
        batch=10,
        method="percentile",
    )


def scipy_arms(columns: np.ndarray, resamples: str) -> Callable[[], object]:
    from scipy.stats import bootstrap

    def gap(old: np.ndarray, new: np.ndarray, axis: int) -> np.ndarray:
        return np.quantile(new, 0.95, axis) - np.quantile(old, 0.95, axis)

    arms = [columns[1, columns[0] == arm] for arm in (0, 1)]
    return lambda: bootstrap(arms, gap, n_resamples=int(resamples), batch=10, method="percentile")


def sklearn_auc(columns: np.ndarray) -> Callable[[], object]:
    from sklearn.metrics import roc_auc_score

    labels = columns[0].astype(np.int64)
    roc_auc_score(labels[:1000], columns[1, :1000])
    return lambda: roc_auc_score(labels, columns[1])


def fixest_fit(
    columns: np.ndarray, family: str, formula: str, cluster: str, *names: str
) -> Callable[[], object]:
    import pandas as pd
    import pyfixest as pf

    warnings.filterwarnings("ignore", ".*singleton")
    data = pd.DataFrame(dict(zip(names, columns, strict=True)))
    data = data.astype({name: int for name in names if not re.fullmatch(r"y|x\d+", name)})
    fitter = pf.feols if family == "gaussian" else partial(pf.feglm, family="logit")

    def fit(rows: pd.DataFrame) -> dict[str, float]:
        model = fitter(formula, rows, vcov={"CRV1": cluster})
        values = {"coef": model.coef(), "se": model.se()}
        return {f"{kind}{j}": v for kind in values for j, v in enumerate(values[kind], 1)}

    # Its first call compiles code, which a session pays for once.
    fit(data.head(len(data) // 10))
    return lambda: fit(data)


def main(peer: str, path: str, rows: str, *settings: str) -> None:
    columns = np.fromfile(path).reshape(-1, int(rows))
    peers: dict[str, Callable[..., Callable[[], object]]] = {
        "glum": glum_fit,
        "scipy": scipy_bootstrap,
        "scipy_arms": scipy_arms,
        "sklearn": sklearn_auc,
        "pyfixest": fixest_fit,
    }
    work = peers[peer](columns, *settings)
    Path("/proc/self/clear_refs").write_text("5")  # forgets the peak so far
    before = megabytes("VmRSS")
    start = time.perf_counter()
    answer = work()
    figures = {"seconds": time.perf_counter() - start, "megabytes": megabytes("VmHWM") - before}
    for name, value in (figures | (answer if isinstance(answer, dict) else {})).items():
        print(name, value)


if __name__ == "__main__":
    main(*sys.argv[1:])
