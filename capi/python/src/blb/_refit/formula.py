"""Builds the matrices of a statsmodels formula anew, for terms that depend on all the rows."""

import copy
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._ffi.arguments import Floats
from .._functions.evaluator import Rows

_REFITTED = re.compile(r"(scale|center|standardize)\(")


class Rebuilder:
    """Centres and scales are found again. Levels, knots and other bases stay the full data's."""

    def __init__(self, model: Any, frame: Any, names: Mapping[str, Any]) -> None:
        self._frame = frame.reset_index(drop=True)
        self._specs = spec_of(model.data.orig_endog), spec_of(model.data)
        self._columns = list(model.data.orig_exog.columns)
        code = re.findall(r"[^\W\d]\w*", str(model.formula))
        self._names = {name: names[name] for name in code if name in names}

    def __call__(self, rows: Rows, used: Any) -> tuple[Floats | None, Floats, Any]:
        """The response, the columns and their recipe. Incomplete rows, not `used`, still count."""
        frame = self._frame.take(rows).reset_index(drop=True)
        kept, (left, right) = np.flatnonzero(used), self._specs
        y = None if left is None else np.asarray(self._built(left, frame)[0].loc[kept], float)
        x, spec = self._built(right, frame)
        return y, np.asarray(x.loc[kept, self._columns], float), spec

    def _built(self, spec: Any, frame: Any) -> tuple[Any, Any]:
        if hasattr(spec, "transform_state"):  # formulaic's
            state = {k: v for k, v in spec.transform_state.items() if not _REFITTED.match(k)}
            matrix = spec.update(transform_state=state).get_model_matrix(frame, context=self._names)
            return matrix, matrix.model_spec
        import patsy

        infos = {factor: _refitted(info, frame) for factor, info in spec.factor_infos.items()}
        spec = patsy.DesignInfo(spec.column_names, infos, spec.term_codings)
        return patsy.build_design_matrices([spec], frame, return_type="dataframe")[0], spec


def spec_of(holder: Any) -> Any:
    """Its name depends on statsmodels' version and on the package that read the formula."""
    spec = getattr(holder, "model_spec", None)
    return getattr(holder, "design_info", None) if spec is None else spec


def _refitted(info: Any, frame: Any) -> Any:
    """A patsy factor. One that holds a basis is kept whole, since the knots are in its units."""
    import patsy

    transforms = info.state.get("transforms", {})
    if {type(own).__name__ for own in transforms.values()} - {"Center", "Standardize"}:
        return info
    state = copy.copy(info.state) | {"transforms": {k: type(v)() for k, v in transforms.items()}}
    for which in range(len(state["pass_bins"])):
        info.factor.memorize_chunk(state, which, frame)
        info.factor.memorize_finish(state, which)
    return patsy.FactorInfo(info.factor, info.type, state, info.num_columns, info.categories)
