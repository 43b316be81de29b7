"""The examples run, and print what they should."""

import pytest
from references import assert_prints_the_truth, row_of


@pytest.mark.parametrize(
    ("example", "name", "truth"),
    [
        ("python/regression.py", "dose", 0.8),
        ("python/own_estimator.py", "gini", 0.5205),
        ("python/chunks.py", "x2", -0.25),
    ],
)
def test_an_example_finds_the_truth(python, root, example, name, truth):
    done = python("-W", "error::UserWarning:__main__", root / "examples" / example)
    assert done.returncode == 0, done.stderr
    assert_prints_the_truth(done.stdout, name, truth)


def test_the_study_of_smoking_gives_the_published_effects(python, root, tmp_path, monkeypatch):
    pytest.importorskip("causaldata")
    monkeypatch.chdir(tmp_path)
    example = root / "examples/python/smoking.py"
    done = python("-W", "error::UserWarning:__main__", example, MPLBACKEND="agg")
    assert done.returncode == 0, done.stderr
    assert [row_of(name, done.stdout)[0] for name in ("weighting", "g-formula")] == [3.44, 3.52]
    assert (tmp_path / "smoking.png").stat().st_size > 0
