"""No test may rest on an unseeded draw, whether blb's, NumPy's or the standard library's."""

import pickle
import random
from types import SimpleNamespace

import numpy as np
import pytest

UNSEEDED = 0xBAD5EED


def global_states():
    return pickle.dumps((np.random.get_state(), random.getstate()))


@pytest.fixture(autouse=True)
def only_seeded_draws(monkeypatch):
    import blb

    owning, default_rng = blb.Result._owning, np.random.default_rng

    # A call that is refused needs no seed.
    def seeded_result(handle):
        result = owning(handle)
        return pytest.fail("a fit was unseeded") if result.used["seed"] == UNSEEDED else result

    def seeded_rng(seed=None):
        return pytest.fail("a generator was unseeded") if seed is None else default_rng(seed)

    monkeypatch.setattr("blb._ffi.options.secrets", SimpleNamespace(randbits=lambda _: UNSEEDED))
    monkeypatch.setattr(blb.Result, "_owning", staticmethod(seeded_result))
    monkeypatch.setattr(np.random, "default_rng", seeded_rng)
    before = global_states()
    yield
    assert global_states() == before, "a global generator was drawn from; use `rng`"
