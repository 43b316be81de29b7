"""The steps of a scikit-learn model, and what keeps its coefficients' meaning between fits."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist
from sklearn.cluster import KMeans, MiniBatchKMeans
from sklearn.compose import ColumnTransformer
from sklearn.decomposition import PCA, IncrementalPCA, TruncatedSVD
from sklearn.pipeline import FeatureUnion, Pipeline
from sklearn.preprocessing import OneHotEncoder, OrdinalEncoder

_ENCODERS = OneHotEncoder, OrdinalEncoder


def steps_of(model: Any) -> dict[str, Any]:
    """By the prefix of their arguments to `fit`."""
    if not isinstance(model, Pipeline):
        return {"": model}
    named = ((name, step) for name, step in model.steps if step not in (None, "passthrough"))
    return {
        f"{name}__{inner}": own for name, step in named for inner, own in steps_of(step).items()
    }


def last_of(model: Any) -> Any:
    return last_of(model[-1]) if isinstance(model, Pipeline) else model


def keep_meaning(unfitted: Any, full: Any) -> None:
    """Settles each "auto" that fewer rows would settle otherwise."""
    for step, fitted in _pairs(unfitted, full):
        if isinstance(step, _ENCODERS) and hasattr(fitted, "categories_"):
            step.categories = fitted.categories_
        if hasattr(fitted, "do_early_stopping_"):
            step.early_stopping = fitted.do_early_stopping_


def means_the_same(model: Any, full: Any) -> bool:
    """Whether it has the same classes, and pools the same infrequent levels."""

    def meaning(own: Any) -> list[Any]:
        steps = (step for step, _ in _pairs(own, own) if isinstance(step, _ENCODERS))
        found = [getattr(step, "infrequent_categories_", ()) for step in steps]
        classes = getattr(own, "classes_", [])
        found.append(classes if isinstance(classes, list) else [classes])
        return [str(np.asarray(levels).tolist()) for lists in found for levels in lists]

    return meaning(model) == meaning(full)


def splits_rows(estimator: Any) -> bool:
    inner = (own for own in estimator.get_params().values() if hasattr(own, "get_params"))
    for own in (estimator, *inner):
        given = own.get_params(deep=False)
        stops = given.get("early_stopping", given.get("n_iter_no_change"))
        if "cv" in given or given.get("oob_score") or stops:
            return True
    return False


def match_centers(model: Any, full: Any) -> None:
    """Numbers the clusters of k-means as the nearest of the full fit are."""
    if isinstance(model, KMeans | MiniBatchKMeans):
        distances = cdist(full.cluster_centers_, model.cluster_centers_, "sqeuclidean")
        order = linear_sum_assignment(distances)[1]
        model.cluster_centers_ = model.cluster_centers_[order]
        if hasattr(model, "labels_"):
            model.labels_ = order.argsort()[model.labels_]


def signs_of(model: Any, full: Any) -> Any:
    """A principal component's sign is arbitrary: -1 for the features where it has turned."""
    for step, other in zip(
        *(list(steps_of(own).values())[-2:-1] for own in (model, full)), strict=True
    ):
        is_projection = isinstance(step, PCA | IncrementalPCA | TruncatedSVD)
        if is_projection and step.components_.shape == other.components_.shape:
            return np.where((step.components_ * other.components_).sum(axis=1) < 0, -1, 1)
    return 1


def _pairs(one: Any, other: Any) -> Iterator[tuple[Any, Any]]:
    """The steps of a model, each with the same step of another fit."""
    yield one, other
    if isinstance(one, Pipeline | FeatureUnion | ColumnTransformer):
        others = _inner(other)
        for name, step in _inner(one).items():
            if hasattr(step, "get_params") and name in others:
                yield from _pairs(step, others[name])


def _inner(model: Any) -> dict[str, Any]:
    if isinstance(model, ColumnTransformer):
        unfitted = [*model.transformers, ("remainder", model.remainder)]
        return {name: step for name, step, *_ in getattr(model, "transformers_", unfitted)}
    return dict(model.steps if isinstance(model, Pipeline) else model.transformer_list)
