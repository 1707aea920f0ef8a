"""Compiles each kernel once, which more than halves the first run.

numba alone would optimize each kernel, give it a wrapper for Python and make machine code of it,
and then do all that again inside each of its callers. Here a kernel that another one calls is only
translated. The rest happens once, in the kernel that Python calls.
"""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property, update_wrapper
from typing import Any

import numba
from numba.core import compiler, types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate
from numba.extending import lower_builtin

from extractor.kernels.tuned.caching import keep_on_disk


class LinkedKernel:
    """A function that both Python and other kernels can call, with positional arguments."""

    def __init__(
        self, function: Callable[..., Any], counts_references: bool, options: dict[str, Any]
    ) -> None:
        update_wrapper(self, function)
        self._function = function
        self._options: dict[str, Any] = {"_nrt": counts_references, "no_cfunc_wrapper": True}
        self._options |= options
        self._translations: dict[tuple[Any, ...], Any] = {}

        class Call(AbstractTemplate):
            key = self

            def generic(_, argument_types: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
                return None if keywords else self._translated(argument_types).signature

        self._numba_type_ = types.Function(Call)
        lower_builtin(self, types.VarArg(types.Any))(self._generate_call)

    def __call__(self, *arguments: Any) -> Any:
        return self._for_python(*arguments)

    @cached_property
    def _for_python(self) -> Any:
        dispatcher: Any = numba.njit(nogil=True, **self._options)(self._function)
        dispatcher.compile = _rarely_collecting()(dispatcher.compile)
        return keep_on_disk(dispatcher)

    def _translated(self, argument_types: tuple[Any, ...]) -> Any:
        if argument_types not in self._translations:
            flags: Any = compiler.Flags()
            cpu_target.options.parse_as_flags(flags, self._options | {"nopython": True})
            flags.no_compile = flags.no_cpython_wrapper = True
            contexts = cpu_target.typing_context, cpu_target.target_context
            library = _Unoptimized(contexts[1].codegen(), self._function.__qualname__)
            self._translations[argument_types] = compiler.compile_extra(
                *contexts, self._function, argument_types, None, flags, {}, library
            )
        return self._translations[argument_types]

    def _generate_call(self, context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        translation = self._translated(signature.args)
        context.add_linking_libs([translation.library])
        return context.call_internal(builder, translation.fndesc, signature, arguments)


@contextmanager
def _rarely_collecting() -> Iterator[None]:
    """The compiler makes millions of objects, which the garbage collector would keep searching."""
    with global_compiler_lock:
        thresholds = gc.get_threshold()
        gc.set_threshold(200_000 if thresholds[0] else 0)
        try:
            yield
        finally:
            gc.set_threshold(*thresholds)


class _Unoptimized(JITCodeLibrary):
    """Code that is only ever linked into its callers."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
