"""The decorators that compile functions with Numba. `cache.py` keeps the machine code between starts.

Some options are not in Numba's manual. They only save time, and one that the installed Numba lacks is left
out. Any change to this file makes every kernel compile again.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

from roundsman.kernels.cache import keep_on_disk

_Function = TypeVar("_Function", bound=Callable[..., Any])


def _if_known(**options: bool) -> dict[str, Any]:
    """Keep those of the options that the installed Numba has."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}


_LEAN = {"error_model": "numpy"} | _if_known(_nrt=False)
_PART = _LEAN | _if_known(no_cpython_wrapper=True, no_cfunc_wrapper=True)
"""Python cannot call a part. Leaving out the code that would let it saves much of the time to compile."""
_INLINED_PART = _PART | _if_known(forceinline=True)
_KERNEL = {"nogil": True} | _if_known(no_cfunc_wrapper=True)
"""No kernel is passed to another as a value, which is all that the C wrapper is for."""


def kernel(function: _Function, **options: Any) -> _Function:
    """Compile and cache a function, which then runs without the interpreter's lock."""
    compiled = njit(**_KERNEL, **options)(function)
    if compiled is not function:  # NUMBA_DISABLE_JIT leaves the function as it is.
        keep_on_disk(compiled, function)
    return cast(_Function, compiled)


def lean_kernel(function: _Function) -> _Function:
    """Compile a kernel that may not allocate, and so counts no references and checks no divisions."""
    return kernel(function, **_LEAN)


def inlined(function: _Function) -> _Function:
    """Compile a part of a lean kernel, which is copied into each place that calls it."""
    return cast(_Function, njit(**_INLINED_PART)(function))


def subroutine(function: _Function) -> _Function:
    """Compile a part of a lean kernel that is large or seldom run, and so is called and not copied."""
    return cast(_Function, njit(**_PART)(function))
