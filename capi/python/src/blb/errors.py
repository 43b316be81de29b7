"""The exceptions that blb raises and the warnings that it gives."""


class BlbError(Exception):
    """Base of blb's errors. An exception from your own function is raised unchanged."""


class ArgumentError(BlbError, ValueError):
    """An argument breaks a rule."""


class DataError(BlbError, ValueError):
    """The estimator cannot take these rows, or the data changed between passes."""


class NumericError(BlbError, ArithmeticError):
    """The model cannot be fitted to the full data."""


class CallbackError(BlbError):
    """Your function returned something that is not an estimate of the right length."""


class LimitError(BlbError):
    """The work would pass a documented limit."""


class FormatError(BlbError, ValueError):
    """A stored result is damaged, or comes from a later version."""


class UnavailableError(BlbError):
    """The result does not hold what was asked for."""


class BlbWarning(UserWarning):
    """Base of blb's warnings. `terms` names the entries of the estimate that are concerned."""

    def __init__(self, text: str, terms: tuple[str, ...] = ()) -> None:
        super().__init__(text)
        self.terms = terms


class SeparationWarning(BlbWarning):
    """There is no finite full-data estimate; the standard error is NaN."""


class UnconvergedWarning(BlbWarning):
    """The full-data fit did not converge; the standard error is NaN."""


class UnassessableWarning(BlbWarning):
    """Too many resamples failed; the standard error is NaN."""


class FailuresWarning(BlbWarning):
    """Some resamples failed and were left out."""


class SmallBWarning(BlbWarning):
    """The subsets do not stand for the data."""


class ZeroWidthWarning(BlbWarning):
    """Every resample gave the same estimate, as when a statistic ignores its weights."""


class CapReachedWarning(BlbWarning):
    """An adaptive setting stopped at its cap."""


class FewClustersWarning(BlbWarning):
    """There are too few clusters to trust a bootstrap."""


class FractionalCountsWarning(BlbWarning):
    """A binomial or Poisson response is not whole counts."""


class CountedWeightsWarning(BlbWarning):
    """The weights look like counts, and `freq=True` would give much different standard errors."""


class UnlikeCopiesWarning(BlbWarning):
    """Your function does not treat a weight of k as k copies of the row."""


class CoarseWarning(BlbWarning):
    """The estimate jumps between a few rows, as an extreme or a quantile in your function does."""


class NoisyWarning(BlbWarning):
    """A standard error rests on a few extreme resamples."""


class DenominatorWarning(BlbWarning):
    """A denominator is zero, near it, or negative."""


class OffCenterWarning(BlbWarning):
    """Resamples lie far from the estimate, as when the rows' order or copies of a row matter."""


class AliasedWarning(BlbWarning):
    """A group lacks a coefficient, so that others mean something else there."""


class OverlapWarning(BlbWarning):
    """Some rows have few like them in the other arm of a treatment."""


class WeakInstrumentsWarning(BlbWarning):
    """The instruments move an endogenous term too little for the bootstrap to be trusted."""


class BiasedWarning(BlbWarning):
    """Absorbed effects bias the estimate, or its standard error."""


class FallbackWarning(BlbWarning):
    """Parts would mislead, so the ordinary bootstrap is about to run. It is right, but slow."""
