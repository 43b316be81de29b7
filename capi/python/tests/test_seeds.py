"""The guard in seeds.py can fail."""

import blb
import numpy as np
import pytest


@pytest.mark.parametrize("draw", [lambda y: blb.stat(y, "mean"), lambda _: np.random.default_rng()])
def test_an_unseeded_draw_fails_its_test(linear, draw):
    with pytest.raises(pytest.fail.Exception, match="unseeded"):
        draw(linear[1])
