"""A routine is optimised and becomes machine code once, inside the kernel that calls it.

Numba would do that for each routine, and again in every caller.
"""

from typing import Any

from llvmlite import binding
from numba.core.compiler import Compiler
from numba.core.types import unliteral

_NEEDED = ("_optimize_final_module", "_get_module_for_linking", "_final_module", "_finalized")


class RoutineCompiler(Compiler):  # type: ignore[misc]
    """If Numba's private parts have changed, this is its usual compiler."""

    def compile_extra(self, function: Any) -> Any:
        library = self.state.targetctx.codegen().create_library(function.__qualname__)
        if all(hasattr(library, name) for name in _NEEDED):
            library._optimize_final_module = lambda: _keep_for_linking(library)
            self.state.library = library
        return super().compile_extra(function)


def once_for_all_constants(dispatcher: Any) -> Any:
    """Numba would compile a routine again for each constant that it is called with."""
    if template := getattr(dispatcher, "get_call_template", None):
        dispatcher.get_call_template = lambda arguments, named: template(
            tuple(map(unliteral, arguments)), named
        )
    return dispatcher


def _keep_for_linking(library: Any) -> None:
    """What is left to become machine code are the variables that Numba sets afterwards."""
    library._finalized = True
    module = library._get_module_for_linking()
    library._finalized = False
    variables = (
        str(variable) for variable in module.global_variables if "NumbaEnv" in variable.name
    )
    library._final_module = binding.parse_assembly("\n".join(variables))
