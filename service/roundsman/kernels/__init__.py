"""The decorators that compile functions with Numba. `cache.py` keeps the machine code between starts.

Some options are not in Numba's manual. They only save time, and one that the installed Numba lacks is left
out. Any change to this file makes every kernel compile again.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba import njit

from roundsman.kernels.cache import keep_on_disk

_Function = TypeVar("_Function", bound=Callable[..., Any])

TESTED_NUMBA = (0, 68)
"""The release that `requirements/` names. Only with this one do we lean on how Numba links its code."""
IS_TESTED_NUMBA = numba.version_info[:2] == TESTED_NUMBA


def _if_known(**options: bool) -> dict[str, Any]:
    """Keep those of the options that the installed Numba has."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}


def _quicker_linking() -> tuple[dict[str, Any], dict[str, Any]]:
    """Give the options with which a part, and a lean kernel, compile sooner. Another Numba gets none."""
    if not IS_TESTED_NUMBA:
        return {}, {}
    from roundsman.kernels import numba_linking

    return numba_linking.PART, numba_linking.LEAN_KERNEL


_LINKED_LATER, _LINKED_WHOLE = _quicker_linking()
_CALLED = _if_known(no_cfunc_wrapper=True, forceinline=False)
"""No function is passed to another as a value, which is all that the C wrapper is for. Unless it is told not
to, Numba would inline every function that an inlined one calls."""
_LEAN = {"error_model": "numpy"} | _if_known(_nrt=False)
_PART = _CALLED | _LEAN | _if_known(no_cpython_wrapper=True) | _LINKED_LATER
"""Python cannot call a part. Leaving out the code that would let it saves much of the time to compile."""
_INLINED_PART = _PART | _if_known(forceinline=True)
_KERNEL = _CALLED | {"nogil": True}


def kernel(function: _Function, **options: Any) -> _Function:
    """Compile and cache a function, which then runs without the interpreter's lock."""
    compiled = njit(**_KERNEL, **options)(function)
    if compiled is not function:  # NUMBA_DISABLE_JIT leaves the function as it is.
        keep_on_disk(compiled, function)
    return cast(_Function, compiled)


def lean_kernel(function: _Function) -> _Function:
    """Compile a kernel that may not allocate, and so counts no references and checks no divisions."""
    return kernel(function, **_LEAN, **_LINKED_WHOLE)


def inlined(function: _Function) -> _Function:
    """Compile a part of a lean kernel, which is copied into each place that calls it."""
    return cast(_Function, njit(**_INLINED_PART)(function))


def subroutine(function: _Function) -> _Function:
    """Compile a part of a lean kernel that is large or seldom run, and so is called and not copied."""
    return cast(_Function, njit(**_PART)(function))
