"""The library's notices, with their remedies as Python spells them."""

import ctypes
from typing import NamedTuple

import numpy as np

from .._ffi import abi
from .._ffi.library import Handle, call, read

_WILD = "The result's wild() gives sounder tests and intervals."
_REMEDIES = {
    "studentize": 'Ask for intervals of type="studentized", which cover best here.',
    "freq": "Set freq=True if that is what they are, or freq=False if the rows are the "
    "independent units.",
    "bootstrap": 'For such a difference, use method="bootstrap".',
    "b_out_of_n": 'Or else use method="bootstrap". On data without ties, method="bofn" is a '
    "cheaper remedy for jumps.",
    "correct_strata": "blb.stat() allows for that.",
    "wild": _WILD,
    "wild_or_studentize": 'Ask for intervals of type="studentized" as another way.',
}


class _Fields(NamedTuple):
    kind: str
    text: str
    terms: tuple[str, ...]
    is_warning: bool


class Notice(_Fields):
    """Something that blb has to say about the entries named in `terms`.

    The library's own also have a `cause` and its `values`, as blb.h lists them.
    """

    cause = 0
    values: tuple[float, ...] = ()


def with_remedy(text: str, remedy: int, can_studentize: bool) -> str:
    name = abi.name_of(abi.REMEDY, remedy)
    words = _REMEDIES.get(name, "")
    if name.endswith("studentize") and not can_studentize:
        words = f"Fit again with studentize=True, and a{words[1:]}"
    if name == "wild_or_studentize":
        words = f"{_WILD} {words}"
    return f"{text} {words}".rstrip()


def read_notice(result: Handle, index: int, names: tuple[str, ...], can_studentize: bool) -> Notice:
    kind, cause, remedy = ctypes.c_int(), ctypes.c_int(), ctypes.c_int()
    text, values, concerns = ctypes.c_char_p(), abi.reals(), np.empty(len(names), np.int32)
    marks = concerns.ctypes.data, len(names)
    call("result_notice", result, index, ctypes.byref(kind), ctypes.byref(text), *marks)
    outputs = map(ctypes.byref, (cause, remedy, text, values))
    count = read(ctypes.c_int64, "result_cause", result, index, *outputs)
    notice = Notice(
        abi.name_of(abi.NOTICE, kind.value),
        with_remedy((text.value or b"").decode(errors="replace"), remedy.value, can_studentize),
        tuple(names[j] for j in np.flatnonzero(concerns)),
        kind.value < abi.FIRST_INFORMATIVE_NOTICE,
    )
    notice.cause, notice.values = cause.value, tuple(values[:count])
    return notice
