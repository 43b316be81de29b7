"""What residuals need of a family. One's own has the interface of statsmodels' families."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._ffi.arguments import Floats

# The mean's derivative, from the linear predictor and the mean.
_SLOPES: dict[str, Callable[[Floats, Floats], Any]] = {
    "identity": lambda eta, mu: 1,
    "log": lambda eta, mu: mu,
    "logit": lambda eta, mu: mu * (1 - mu),
    "probit": lambda eta, mu: np.exp(-(eta**2) / 2) / np.sqrt(2 * np.pi),
    "cauchit": lambda eta, mu: 1 / (np.pi * (1 + eta**2)),
    "cloglog": lambda eta, mu: np.exp(eta - np.exp(eta)),
    "sqrt": lambda eta, mu: 2 * eta,
    "inverse": lambda eta, mu: -(mu**2),
    "inverse_square": lambda eta, mu: -(mu**3) / 2,
}
_POWERS = {"gaussian": 0, "poisson": 1, "gamma": 2, "inverse_gaussian": 3}


@dataclass(frozen=True)
class Family:
    """Each of the two is a name, or an object."""

    law: Any
    link: Any
    theta: float | None = None

    @property
    def name(self) -> str:
        return self.law.removeprefix("quasi") if isinstance(self.law, str) else ""

    def slope(self, eta: Floats, mu: Floats) -> Any:
        if isinstance(self.link, str):
            return _SLOPES[self.link](eta, mu)
        return self.link.inverse_deriv(eta)

    def variance(self, mu: Floats) -> Any:
        if not self.name:
            return self.law.variance(mu)
        if self.theta is not None:
            return mu + mu**2 / self.theta
        return mu * (1 - mu) if self.name == "binomial" else mu ** _POWERS[self.name]

    def deviances(self, y: Floats, mu: Floats) -> Any:
        """Of rows of weight 1."""
        from scipy.special import rel_entr

        match self.name:
            case "":
                return self.law.resid_dev(y, mu) ** 2
            case "gaussian":
                return (y - mu) ** 2
            case "inverse_gaussian":
                return (y - mu) ** 2 / (y * mu**2)
            case "gamma":
                return 2 * ((y - mu) / mu - np.log(y / mu))
            case "poisson":
                return 2 * (rel_entr(y, mu) - (y - mu))
            case "binomial":
                return 2 * (rel_entr(y, mu) + rel_entr(1 - y, 1 - mu))
        assert self.theta is not None
        return 2 * (rel_entr(y, mu) - rel_entr(y + self.theta, mu + self.theta))
