"""The examples and the code in the manual run, and print what they should."""

import re

import matplotlib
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


def run_page(page, folder, monkeypatch):
    monkeypatch.chdir(folder)
    matplotlib.use("agg")
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", page.read_text(), re.S)), names)
    return names


def test_the_manuals_code_prints_what_the_manual_shows(root, tmp_path, monkeypatch, capsys):
    page = root / "docs/python.md"
    run_page(page, tmp_path, monkeypatch)
    shown = re.search(r"```text\n(.*?)```", page.read_text(), re.S)[1]
    ours, theirs = (row_of(r"np\.log\(price\)", text) for text in (capsys.readouterr().out, shown))
    assert ours[0] == theirs[0]
    assert ours[1] == pytest.approx(theirs[1], rel=0.1)


def test_the_code_for_big_data_finds_the_truth(root, tmp_path, monkeypatch):
    fit = run_page(root / "docs/python-big-data.md", tmp_path, monkeypatch)["fit"]
    assert_prints_the_truth(str(fit), r"np\.log\(km\)", 0.8)
