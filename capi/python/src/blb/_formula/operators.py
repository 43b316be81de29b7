"""Catches operators that would be read as another model than their writer meant."""

from collections.abc import Callable, Iterator, Sequence, Sized

from .._ffi.warnings import warn
from ..errors import ArgumentError
from .variables import Variable

Items = list[str | Variable]


def check_operators(text: str, items: Items) -> None:
    bar = [*items, "|"].index("|")
    if items[:bar].count("(") > items[:bar].count(")") and bar < len(items):
        raise ArgumentError(
            f"the formula {text!r} has a random effect, which blb does not fit. For errors that "
            "allow for the groups, give `cluster`; for an intercept in each, write C()"
        )
    if items.count("~") != 1 or items.count("|") > 1 or not 0 < items.index("~") < bar - 1:
        raise ArgumentError(f"the formula {text!r} must be like 'y ~ x + z', or 'y ~ x | firm'")
    if "-" in items[: items.index("~")]:
        raise ArgumentError(f"the response of {text!r} has a minus; write it inside I()")
    for base, operator, power in zip(items, items[1:], items[2:], strict=False):
        if operator in ("**", "^") and isinstance(base, Variable):
            advice = f"write I({_written([base, '**', power])})"
            if isinstance(power, Variable):
                advice = f"for an interaction write {_written([base, ':', power])}"
            raise ArgumentError(
                f"in a formula, a power crosses terms, and would leave {base.name} as it is; "
                + advice
            )


def warn_of_lost_terms(items: Items, terms_of: Callable[[Items], Sized]) -> None:
    """Of operators that come to nothing, as they do in statsmodels."""
    for left, operator, right in _operations(items):
        if "." in left + right:
            continue
        if operator == "-" and any(isinstance(item, Variable) for item in right):
            if len(terms_of([*left, "-", *right])) == len(terms_of(left)):
                warn(
                    f"in a formula, - {_written(right)} leaves that term out and subtracts "
                    "nothing; for that, put the minus inside I() or offset()"
                )
            continue
        power: Items = right if operator in ("**", "^") else ["2"] if left == right else ["1"]
        if power != ["1"] and len(terms_of(left)) == 1:
            product = _written(left).replace(":", "*")
            warn(
                f"in a formula, {_written([*left, operator, *right])} is only {_written(left)}; "
                f"for the power, write I({product}**{_written(power)})"
            )


def _operations(items: Items) -> Iterator[tuple[Items, str, Items]]:
    """A minus takes from the whole sum before it, and the others join what is next to them."""
    for at, item in enumerate(items):
        if item in ("-", ":", "*", "**", "^"):
            ends = ("+", "-") if item == "-" else ("+", "-", ":", "*", "/", "**", "^")
            left = _reach(items[:at][::-1], () if item == "-" else ends, ")")[::-1]
            yield left, str(item), _reach(items[at + 1 :], ends, "(")


def _reach(items: Items, ends: Sequence[str], opening: str) -> Items:
    """The items up to one of `ends` outside brackets, or to the bracket around them all."""
    depth = 0
    for at, item in enumerate(items):
        if item in ("(", ")"):
            depth += 1 if item == opening else -1
        if depth < 0 or (depth == 0 and item in ends):
            return items[:at]
    return items


def _written(items: Items) -> str:
    return "".join(item if isinstance(item, str) else item.written for item in items)
