"""A result as pandas objects, tables and pictures, and progress while it is made."""

import pickle
import sys
from xml.etree import ElementTree

import blb
import matplotlib
import numpy as np
import pytest
import statsmodels.formula.api as smf
from references import FEW, assert_close, row_of
from scipy.stats import norm


@pytest.fixture
def fit(shop):
    return blb.glm("y ~ z + g", shop, seed=1)


@pytest.fixture
def pyplot():
    matplotlib.use("agg")
    from matplotlib import pyplot

    yield pyplot
    pyplot.close("all")


def test_statsmodels_members_have_its_form(fit, shop):
    expected = smf.ols("y ~ z + g", shop).fit(cov_type="HC0")
    for member in ("params", "bse", "tvalues", "pvalues"):
        assert getattr(fit, member).index.equals(getattr(expected, member).index)
    for method in ("conf_int", "cov_params"):
        ours, theirs = getattr(fit, method)(), getattr(expected, method)()
        assert (list(ours.index), list(ours)) == (list(theirs.index), list(theirs))
    assert_close(fit.tvalues, fit.params / fit.bse)
    assert_close(fit.pvalues, 2 * norm.sf(abs(fit.tvalues)), atol=1e-12)
    assert_close(fit.conf_int(0.2), fit.interval(0.8))
    assert_close(fit.conf_int(0.2, "normal")[1], fit.params + norm.ppf(0.9) * fit.bse)
    assert_close(fit.conf_int(simultaneous=True), fit.interval(simultaneous=True))


def test_the_frame_and_look_up_by_name(fit):
    table = fit.to_frame(alpha=0.1)
    assert list(table) == ["estimate", "se", "z", "pvalue", "lower", "upper"]
    assert_close(table.T, [fit.estimate, fit.se, fit.tvalues, fit.pvalues, *fit.interval(0.9).T])
    assert fit["z"]["se"] == fit.se[3]
    assert list(fit[["z", "Intercept"]].index) == ["z", "Intercept"]
    assert "g[T.b]" in fit
    with pytest.raises(KeyError, match=r"'g\[b\]'.*'g\[T.b\]'"):
        fit["g[b]"]
    gap = fit.transform(lambda beta: beta["g[T.c]"] - beta["g[T.b]"])
    assert_close(gap.deviations, fit.transform(lambda beta: beta[2] - beta[1]).deviations)


def test_exponentials_are_tested_against_one(fit, pyplot):
    ratios = pickle.loads(pickle.dumps(fit.transform(np.exp)))
    assert_close(ratios.to_frame()[["z", "pvalue"]], fit.to_frame()[["z", "pvalue"]])
    assert "against 1" in str(ratios.summary())
    assert list(ratios.plot().lines[1].get_xdata()) == [1, 1]
    assert "against 0, which may not suit" in str(fit.transform(np.square).summary())


def test_the_summary(fit):
    text = str(fit.summary(alpha=0.1, type="bca"))
    title, _, header, *_ = text.splitlines()
    assert title == "Gaussian model with the identity link: y ~ z + g"
    assert header.split() == ["estimate", "std.", "error", "z", "p-value", "5%", "95%"]
    assert_close(row_of("z", text), fit.to_frame(0.1, "bca").loc["z"], 1e-4)
    assert f"Deviance {fit.full_fit['deviance']:,.7g}" in text
    assert "BCa" in text


def test_only_the_summary_shows_every_row(rng):
    fit = blb.stat(rng.normal(size=(200, 60)), "mean", **FEW)
    assert "... and 10 more" in repr(fit)
    assert row_of("x60", str(fit.summary()))[0] == pytest.approx(fit.estimate[-1], 1e-4)


def test_without_the_estimate_there_are_widths(shop, pyplot):
    fit = blb.glm("y ~ z", shop, one_pass=True, seed=1)
    assert_close(fit.to_frame().T, [fit.se, fit.width()])
    assert "95% width" in str(fit.summary())
    assert_close(fit.plot().collections[0].get_segments()[0][:, 0], [0, fit.width()[1]])


def test_names_stay_text_in_a_notebook_and_a_plot(rng, pyplot):
    name = "<script>$a_b_c$ & {x}"
    fit = blb.stat({name: rng.normal(size=100)}, "mean", **FEW)
    for shown in (fit, fit.summary()):
        (row,) = ElementTree.fromstring(shown._repr_html_()).find("table/tbody")
        assert [cell.text for cell in row][:2] == [name, f"{fit.estimate[0]:.5g}"]
    for which in ("intervals", "trace", "replicates"):
        fit.plot(which).figure.canvas.draw()


def test_plots_show_the_results_own_numbers(fit, pyplot):
    axes = fit.plot(alpha=0.1)
    assert [label.get_text() for label in axes.get_yticklabels()] == list(fit.names[1:])
    assert_close(np.array(axes.collections[0].get_segments())[:, :, 0], fit.interval(0.9)[1:])
    assert_close(axes.lines[0].get_xdata(), fit.estimate[1:])
    own = pyplot.subplots()[1]
    assert fit.plot("trace", ["z"], ax=own) is own
    assert (len(own.lines[0].get_ydata()), own.lines[0].get_ydata()[-1]) == (20, 1)
    bars = fit.plot("replicates", "z").patches
    assert sum(bar.get_height() for bar in bars) == 2000
    assert_close(bars[0].get_x(), fit.params["z"] + fit.deviations[:, 3].min())


@pytest.mark.parametrize(
    ("interactive", "progress", "delay", "shown"),
    [
        (1, None, 0, True),
        (0, True, 0, True),
        (0, None, 0, False),
        (1, False, 0, False),
        (1, None, 1e3, False),
    ],
)
def test_a_bar_is_for_long_interactive_runs(
    linear, capsys, monkeypatch, interactive, progress, delay, shown
):
    monkeypatch.setattr("blb._ffi.progress._DELAY", delay)
    if interactive:
        monkeypatch.setattr(sys, "ps1", ">>> ", raising=False)
    blb.glm(*linear, progress=progress, **FEW)
    out, err = capsys.readouterr()
    assert out == ""
    assert ("Reading the data" in err and "Resampling" in err) if shown else err == ""
