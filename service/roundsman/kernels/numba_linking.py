"""Have LLVM work on a kernel once, as a whole, and not on each of its parts first.

Left to itself Numba optimizes every function three times and turns it into machine code, together with all
that it calls. For a part, which only ever runs inside a kernel, that work is wasted, and it is half of the
time to compile. Here a part stays as Numba wrote it until a kernel takes it in.

This stands on private classes of Numba, where a wrong guess would crash the process. So `__init__.py` imports
it only for the release of Numba that it was tested with.
"""

from types import SimpleNamespace
from typing import Any

from llvmlite import binding as llvm
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _PartLibrary(JITCodeLibrary):
    """The code of one part: not optimized, without the parts that it calls, and without machine code."""

    codegen: Any = SimpleNamespace(set_env=lambda name, environment: None)
    """Numba asks this to tell the machine code where its Python objects are. A part has neither."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    def _get_module_for_linking(self) -> Any:
        """Give a kernel this part with all that it can reach. Each comes after one that calls it."""
        libraries = [self]
        for library in libraries:  # The list grows while it is read.
            if isinstance(library, _PartLibrary):
                libraries += [called for called in library._linking_libraries if called not in libraries]
        own, *others = map(JITCodeLibrary._get_module_for_linking, libraries)
        whole = own.clone()
        for other in others:
            whole.link_in(other, preserve=True)
        return whole


class _LeanKernelLibrary(JITCodeLibrary):
    """The code of a lean kernel. It has many parts, and only short loops, which are not worth unrolling."""

    def _optimize_final_module(self) -> None:
        """Make the parts private, so that LLVM may fit them to this kernel, and then optimize the whole.

        Internal linkage would not do. It leaves the name in the machine code, and the next kernel that
        has a part of that name would be given this fitted one.
        """
        for function in self._final_module.functions:
            if function.linkage == llvm.Linkage.linkonce_odr:
                function.linkage = llvm.Linkage.private
        tuning = llvm.create_pipeline_tuning_options(speed_level=2)
        tuning.loop_unrolling = tuning.loop_vectorization = tuning.loop_interleaving = False
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        for passes in (_cheap_passes(), builder.getModulePassManager()):
            passes.run(self._final_module, builder)


def _cheap_passes() -> Any:
    """Tidy each part before it is copied into its callers, and drop the code that constants switch off."""
    passes = llvm.create_new_module_pass_manager()
    passes.add_global_dead_code_eliminate_pass()
    passes.add_sroa_pass()
    passes.add_simplify_cfg_pass()
    passes.add_instruction_combine_pass()
    passes.add_ipsccp_pass()
    passes.add_simplify_cfg_pass()
    passes.add_dead_arg_elimination_pass()
    passes.add_always_inliner_pass()
    passes.add_sroa_pass()
    passes.add_sccp_pass()
    passes.add_simplify_cfg_pass()
    return passes


def _compiling_into(library: type[JITCodeLibrary]) -> dict[str, Any]:
    """Give the option with which Numba compiles a function into this kind of library."""

    class IntoLibrary(Compiler):
        def compile_extra(self, function: Any) -> Any:
            self.state.library = library(self.state.targetctx.codegen(), function.__qualname__)
            self.state.library.enable_object_caching()
            return super().compile_extra(function)

    return {"pipeline_class": IntoLibrary}


PART, LEAN_KERNEL = _compiling_into(_PartLibrary), _compiling_into(_LeanKernelLibrary)
