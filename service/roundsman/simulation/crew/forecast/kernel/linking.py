"""Call the crew's event loop by its address.

Numba copies a function that a kernel calls by name into that kernel, and optimizes it all over again. For
the event loop that would take longer than compiling the whole of the forecast's own code. But an address
takes private parts of Numba, so with a release that we have not tested, the loop is called by name.
"""

from collections.abc import Callable
from typing import Any

from numba import typeof, types
from numba.extending import intrinsic

from roundsman.kernels import IS_TESTED_NUMBA, subroutine
from roundsman.simulation.crew.kernel.loop import loop_for, run_events
from roundsman.simulation.crew.kernel.state.run import Run

_intrinsic: Callable[[Any], Any] = intrinsic


def address_of_loop(run: Run) -> int:
    """Compile or load the quickest loop for a run, and give the address of its machine code."""
    if not IS_TESTED_NUMBA:
        return 0
    loop: Any = loop_for(run.features)
    arguments = (typeof(run),)
    loop.compile(arguments)
    compiled = loop.overloads[arguments]
    return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))


@_intrinsic
def _call_by_address(typing: Any, address: Any, run: Any) -> Any:
    """Run the loop at an address, and give the number of its `Stop`. A loop raises no exception."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        convention = context.call_conv
        loop = builder.inttoptr(arguments[0], convention.get_function_type(types.int64, [run]).as_pointer())
        return convention.call_function(builder, loop, types.int64, [run], arguments[1:])[1]

    return types.int64(types.int64, run), lower


@subroutine
def _call_by_name(address: int, run: Run) -> int:
    return run_events(run).value


call_loop = _call_by_address if IS_TESTED_NUMBA else _call_by_name
