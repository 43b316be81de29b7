"""What each entry of an estimate is of, as columns; and which entries a comparison pairs."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .._data.groups import joined_labels
from .._ffi.arguments import refusal, texts, whole
from .._ffi.warnings import warn
from ..errors import ArgumentError, DataError
from .predictor import plain_level

Columns = Mapping[str, Sequence[Any]]
_SIGNS = {"difference": "-", "ratio": "/", "lift": "vs"}


@dataclass(frozen=True)
class Keys:
    """Its fields are the keys of a pickle. Each column has a value for each entry."""

    by: Columns = field(default_factory=dict)
    # The "metric". Several statistics add their "measure" and "column", and a comparison its
    # "reference".
    others: Columns = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        names: Sequence[str],
        by: Sequence[str],
        groups: Sequence[tuple[Any, ...]],
        metric: str,
        several: bool = False,
    ) -> "Keys":
        """`metric` is for groups of one entry, which the library names after the group alone."""
        each = len(names) // max(1, len(groups))
        skipped = len(joined_labels(groups)[0]) + 1 if groups else 0
        metrics = [name[skipped:] for name in names[:each]] if each > 1 else [metric]
        others = {"metric": metrics} if groups or several else {}
        if several and metrics[0].endswith(")"):
            others["measure"] = [name.partition("(")[0] for name in metrics]
            others["column"] = [name.partition("(")[2][:-1] for name in metrics]
        return cls(
            {name: [group[k] for group in groups for _ in metrics] for k, name in enumerate(by)},
            {name: values * max(1, len(groups)) for name, values in others.items()},
        )

    def columns(self, taken: Iterable[str]) -> dict[str, Sequence[Any]]:
        """A name that is taken gets an underscore."""
        columns, used = {}, set(taken)
        for name, values in (*self.by.items(), *self.others.items()):
            while name in used:
                name += "_"
            used.add(name)
            columns[name] = values
        return columns

    def stored(self) -> dict[str, Columns]:
        by = {name: list(map(plain_level, values)) for name, values in self.by.items()}
        return {"by": by, "others": self.others}


class Pairs(NamedTuple):
    entries: list[int]
    references: list[int]
    names: list[str]
    keys: Keys
    reference: str
    # Whether the sides are of the same rows; and the segments that have no pair.
    by_row: bool
    left_out: list[str]


def pairs_of(
    names: Sequence[str], groups: Sequence[str], keys: Keys, type: str, reference: Any, within: Any
) -> Pairs:
    size = len(names)
    each = size // max(1, len(groups))
    if groups and not keys.by:  # a pickle from before version 5
        keys = Keys.of(names, ["group"], [(group,) for group in groups], "")
    by = keys.by if groups else {}
    held = (
        [] if within is None else texts("within", [within] if isinstance(within, str) else within)
    )
    if not set(held) <= set(by):
        raise refusal("within", within, f"among the variables of `by`, {list(by)}")
    segments = _labels([by[name] for name in held], size)
    across = [values for name, values in by.items() if name not in held]
    metrics = keys.others["metric"] if groups else names
    if across:
        labels = _labels(across, size)
        # Labels may print alike.
        identities: Sequence[Any] = list(zip(*across, strict=True))
        kinds: Sequence[Any] = [at % each for at in range(size)]
        endings = metrics if each > 1 else [""] * size
    elif "column" in keys.others and "reference" not in keys.others:
        identities = labels = list(keys.others["column"])
        kinds = endings = keys.others["measure"]
    else:
        labels, identities = list(metrics), [at % each for at in range(size)]
        kinds = endings = [""] * size
    sides = dict(zip(identities, labels, strict=True))
    if across and held:
        sides = {side: sides[side] for side in _in_order(identities, segments)}
    if len(sides) < 2:
        kind, advice = "groups" if across else "entries", "; give `within` fewer variables"
        raise ArgumentError(
            f"a comparison needs two or more {kind}, and there is only {labels[0]!r}"
            + advice * bool(held)
        )
    base = list(sides)[_position(reference, list(sides.values()))]
    cells = list(zip(segments, kinds, strict=True))
    bases = {cell: at for at, cell in enumerate(cells) if identities[at] == base}
    compared = [at for at in range(size) if identities[at] != base]
    entries = [at for at in compared if cells[at] in bases]
    if not entries:
        raise DataError(f"nothing can be compared with {sides[base]!r}, which is alone where it is")
    titles = [
        f"{segments[at]}: " * bool(held)
        + f"{labels[at]} {_SIGNS[type]} {sides[base]}"
        + f":{endings[at]}" * bool(endings[at])
        for at in entries
    ]
    by, others = (
        {k: [v[at] for at in entries] for k, v in own.items()} for own in (keys.by, keys.others)
    )
    kept = Keys(by, {**others, "reference": [sides[base]] * len(entries)}) if others else Keys()
    paired = {cells[at] for at in entries}
    lacking = dict.fromkeys(
        segments[at] or names[at] for at in range(size) if cells[at] not in paired
    )
    references = [bases[cells[at]] for at in entries]
    return Pairs(entries, references, titles, kept, sides[base], not across, list(lacking))


def _labels(columns: list[Sequence[Any]], size: int) -> list[str]:
    return joined_labels(list(zip(*columns, strict=True))) if columns else [""] * size


def _in_order(sides: Sequence[Any], segments: Sequence[str]) -> list[Any]:
    """As the fullest segment has them, since the first may lack the first."""
    fullest = Counter(segments).most_common(1)[0][0]
    own = [side for side, segment in zip(sides, segments, strict=True) if segment == fullest]
    return list(dict.fromkeys([*own, *sides]))


def _position(reference: Any, sides: list[str]) -> int:
    if isinstance(reference, bool):
        reference = joined_labels([(reference,)])[0]
    at = sides.index(reference) if reference in sides else reference
    also = f", or as text one of {sides[:10]}"
    if isinstance(at, str) or whole("reference", at, also=also) >= len(sides):
        raise refusal(
            "reference", reference, f"a position below {len(sides)}, or one of {sides[:10]}"
        )
    if str(reference) in sides and sides[int(at)] != str(reference):
        warn(f"reference={at} is a position, and means {sides[int(at)]!r}; a name is text: '{at}'")
    return int(at)
