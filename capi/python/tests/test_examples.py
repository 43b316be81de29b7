"""The examples run, and print what they should."""

import io
import re

import pandas as pd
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


def test_the_lifts_by_segment_cover_the_truth(python, root, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = root / "examples/python/lifts_by_segment.py"
    done = python("-W", "error::UserWarning:__main__", example, MPLBACKEND="agg")
    assert done.returncode == 0, done.stderr
    report = pd.read_csv(io.StringIO(done.stdout), sep=r"\s+")
    truth = 10 * ((report.segment == "mobile") & (report.metric == "revenue"))
    assert len(report) == 6
    assert (abs(report.estimate - truth) < report.upper - report.lower).all()
    assert (tmp_path / "lifts.png").stat().st_size > 0


@pytest.mark.parametrize(
    ("example", "pattern"),
    [
        ("table_of_models.py", r"tutored 1 - 0 +0\.2\d+ \S+ +0\.1[01]\d .*Clusters +400 +400 +400"),
        # The AUCs are those of normal scores 1 and 1.5 apart: 0.760 and 0.856.
        ("classifiers_by_subgroup.py", r"old +auc +-?0\.00.*young +auc +0\.(08|09|10)"),
    ],
)
def test_a_report_prints_the_truth(python, root, example, pattern):
    done = python("-W", "error::UserWarning:__main__", root / "examples/python" / example)
    assert done.returncode == 0, done.stderr
    assert re.search(pattern, done.stdout, re.S), done.stdout
