"""The settings that every fit takes, and their passage to a blb_options."""

import ctypes
import difflib
import secrets
from collections.abc import Callable, Mapping
from typing import Literal, TypedDict

from . import abi
from .arguments import choice, flag, number, refusal, whole, without_none
from .guard import Guard
from .habits import KEYWORD_HINTS
from .library import Handle, call, create, read
from .progress import ProgressBar, is_interactive
from .warnings import warn

Count = int | Literal["auto"]


class Settings(TypedDict, total=False):
    """Keywords of `glm` and `stat`. None, like leaving one out, means the default."""

    b: Count | float | None
    s: Count | None
    r: Count | None
    seed: int | None
    threads: int | None
    sampling: Literal["influence", "uniform", "disjoint"] | None
    method: Literal["blb", "bootstrap", "bofn", "subsampling"] | None
    counts: Literal["multinomial", "poisson"] | None
    rate: float | None
    block: float | None
    epsilon: float | None
    window_r: int | None
    window_s: int | None
    max_r: int | None
    max_s: int | None
    precision: float | None
    studentize: bool | None
    one_pass: bool | None
    freq: bool | None
    memory_limit: int | None
    progress: Callable[[str, int, int], object] | bool | None


# Spelt as in the R package.
METHODS = {name.replace("b_out_of_n", "bofn"): value for name, value in abi.METHOD.items()}
_SETTABLE = {name: METHODS[name] for name in ("blb", "bootstrap", "bofn", "subsampling")}
_SAMPLINGS = {name: abi.SAMPLING[name] for name in ("influence", "uniform", "disjoint")}


def _count(name: str, value: object, also: str = ", or 'auto'") -> int:
    if isinstance(value, str) and value == "auto":
        return abi.AUTO
    return whole(name, value, also=also)


_CONVERTERS: dict[str, Callable[[str, object], object]] = {
    "s": _count,
    "r": _count,
    "seed": lambda name, value: whole(name, value, bits=64),
    "threads": lambda name, value: whole(name, value, bits=31),
    "sampling": lambda name, value: choice(name, value, _SAMPLINGS),
    "method": lambda name, value: choice(name, value, _SETTABLE),
    "counts": lambda name, value: choice(name, value, abi.COUNTS),
    "rate": number,
    "block": number,
    "precision": number,
    "studentize": flag,
    "freq": flag,
    "memory_limit": whole,
}

# The library sets these together, so those left out need their defaults.
_GROUPS = {"stopping": ("epsilon", "window_r", "window_s"), "caps": ("max_r", "max_s")}


def make_options(settings: Settings, guard: Guard) -> Handle:
    _refuse_unknown(settings)
    given = without_none(**settings) | {"seed": seed_of(settings)}
    options = create("options", "options_create")
    for name, convert in _CONVERTERS.items():
        if name in given:
            call(f"options_set_{name}", options, convert(name, given[name]))
    for setter, names in _GROUPS.items():
        call(f"options_set_{setter}", options, *(_given_or_default(given, name) for name in names))
    if "b" in given:
        _set_b(options, given["b"])
    call("options_set_skip_estimate", options, flag("one_pass", given.get("one_pass", False)))
    _set_progress(options, given.get("progress", is_interactive()), guard)
    call("options_set_announce", options, guard.callback(abi.announce_fn, _announce), None)
    return options


def seed_of(settings: Settings) -> int:
    seed = settings.get("seed")
    return secrets.randbits(32) if seed is None else whole("seed", seed, bits=64)


def _announce(text: bytes) -> None:
    warn(text.decode(errors="replace"), kind="fallback")


def _given_or_default(given: Mapping[str, object], name: str) -> float:
    default = read(ctypes.c_double, "options_default", abi.SETTING[name])
    if name == "epsilon":
        return number(name, given.get(name, default))
    return whole(name, given.get(name, int(default)))


def _refuse_unknown(settings: Mapping[str, object]) -> None:
    for name in settings:
        if name not in Settings.__annotations__:
            close = difflib.get_close_matches(name, Settings.__annotations__, 1)
            hint = f"; did you mean {close[0]!r}?" if close else ""
            hint = f"; {KEYWORD_HINTS[name]}" if name in KEYWORD_HINTS else hint
            raise TypeError(f"unexpected keyword argument {name!r}{hint}")


def _set_b(options: Handle, b: object) -> None:
    if isinstance(b, float) and 0 < b < 1:
        call("options_set_gamma", options, b)
    else:
        call("options_set_b", options, _count("b", b, ", an exponent between 0 and 1, or 'auto'"))


def _set_progress(options: Handle, progress: object, guard: Guard) -> None:
    guard.bar = bar = ProgressBar() if progress is True else None
    # Entering Python is what lets a pending Ctrl-C be handled; the guard then answers "stop".
    poll = guard.callback(abi.cancel_fn, bar.tick if bar else lambda: None)
    call("options_set_cancel", options, poll, None)
    if progress is False:
        return
    show = bar.report if bar else progress
    if not callable(show):
        raise refusal("progress", progress, "True, False or a function of (stage, done, total)")

    def report(stage: int, done: int, total: int) -> None:
        show(abi.name_of(abi.STAGE, stage), done, total)

    call("options_set_progress", options, guard.callback(abi.progress_fn, report), None)
