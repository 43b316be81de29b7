"""blb.ee(), against the built-in estimators and closed forms."""

import blb
import numpy as np
import pytest
from blb import errors
from references import FEW, assert_close, assert_near
from scipy.special import expit


def scores(theta, d):
    x = np.column_stack([np.ones(len(d)), d.x])
    return x * (d.event.to_numpy() - expit(x @ theta))[:, None]


def jacobian(theta, d, w):
    x = np.column_stack([np.ones(len(d)), d.x])
    p = expit(x @ theta)
    return -x.T @ (x * (w * p * (1 - p))[:, None])


@pytest.mark.parametrize("more", [{}, {"cluster": "firm"}, {"strata": "event"}])
@pytest.mark.parametrize("derivative", [None, jacobian])
def test_a_glms_scores_give_its_fit(study, more, derivative):
    more = {"weights": "w", "seed": 1, **more}
    fit = blb.ee(study, scores, [0, 0], jacobian=derivative, **more)
    expected = blb.glm("event ~ x", study, family="quasibinomial", **more)
    assert_close(fit.estimate, expected.estimate, rtol=1e-6)
    assert_near(fit, expected.se)


def test_a_dict_names_the_parameters(rng):
    def moments(theta, d):
        return np.column_stack([d - theta["mean"], (d - theta["mean"]) ** 2 - theta["variance"]])

    x = rng.exponential(size=50_000)
    fit = blb.ee(x, moments, {"mean": 0, "variance": 1}, seed=1)
    assert list(fit.names) == ["mean", "variance"]
    assert_close(fit.estimate, [x.mean(), x.var()])
    assert_close(fit.se, np.array([x.std(), ((x - x.mean()) ** 2).std()]) / np.sqrt(len(x)), 0.01)


@pytest.mark.parametrize(
    ("equations", "start", "message"),
    [
        (lambda t, d: d.z + t[0] ** 2, [1], "no root"),
        (lambda t, d: np.outer(d.y - sum(t), [1, 2]), [0, 0], "singular"),
        (lambda t, d: (d.x - d.x.mean()) ** 2 - t[0], [1], "among other rows"),
        (lambda t, d: scores(t, d).T, [0, 0], "column for each parameter"),
    ],
)
def test_equations_that_cannot_be_solved_are_refused(study, equations, start, message):
    with pytest.raises(errors.BlbError, match=message):
        blb.ee(study, equations, start, **FEW)


def test_the_users_own_exception_is_raised(study):
    with pytest.raises(ZeroDivisionError):
        blb.ee(study, lambda theta, d: 1 / 0, [0], **FEW)
