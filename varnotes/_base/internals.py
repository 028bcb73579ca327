"""All that the package asks of numba's private interface. Without it, compiling is only slower."""

import contextlib
import hashlib
import pickle
from typing import Any

from numba import version_info
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.compiler import Compiler, Flags
from numba.core.serialize import dumps


class _Sealed(CompileResultCacheImpl):
    """Stores machine code under a digest of itself and of the sources that it was made from."""

    stamp = b""

    def get_filename_base(self, fullname: str, abiflags: str) -> str:
        return super().get_filename_base(f"sealed.{fullname}", abiflags)

    def reduce(self, result: Any) -> tuple[bytes, bytes]:
        data = dumps(super().reduce(result))
        return hashlib.sha256(self.stamp + data).digest(), data

    def rebuild(self, context: Any, stored: tuple[bytes, bytes]) -> Any:
        digest, data = stored
        sound = digest == hashlib.sha256(self.stamp + data).digest()
        return super().rebuild(context, pickle.loads(data)) if sound else None


class _Cache(FunctionCache):
    """A cache in which a stale, damaged or unwritable file means no more than compiling again."""

    _impl_class = _Sealed

    def load_overload(self, *args: Any) -> Any:
        try:
            return super().load_overload(*args)
        except Exception:  # a damaged pickle can raise anything
            with contextlib.suppress(Exception):
                self.flush()
            return None

    def save_overload(self, *args: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(*args)


def keep_on_disk(dispatcher: Any, stamp: bytes) -> None:
    """Cache a function for as long as ``stamp`` stays the same, if a folder can be written to."""
    with contextlib.suppress(Exception):
        cache = _Cache(dispatcher.py_func)
        cache._impl.stamp = stamp
        dispatcher._cache = cache


class _Flags(Flags):
    """Options that count as equal if they agree in all that a callee inherits.

    They are the key to what numba has worked out for each operator and built-in function, which
    kernels and helpers thus share. numba's own comparison takes a tenth of the compile time.
    """

    def _inherited(self) -> tuple[Any, ...]:
        return self.nrt, self.forceinline, self.error_model, frozenset(self.fastmath.flags)

    def __hash__(self) -> int:
        return hash(self._inherited())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Flags) and self._inherited() == other._inherited()


class _Whole(Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.flags = _Flags(self.state.flags)
        return super().compile_extra(function)


class _Part(_Whole):
    """Leaves a function as LLVM code, to be optimised and made machine code within its callers.

    numba would do both for a helper alone, and again for each helper that it is part of.
    """

    def compile_extra(self, function: Any) -> Any:
        context = self.state.targetctx
        library = self.state.library = context.codegen().create_library(function.__qualname__)
        library._optimize_final_module = lambda: None
        library._finalize_final_module = lambda: setattr(library, "_finalized", True)
        self.state.flags.no_compile = True
        # An entry point is only a key here, but numba insists that it be a built-in function.
        result = super().compile_extra(function)._replace(entry_point=[].append)
        context.insert_user_function(result.entry_point, result.fndesc, [library])
        return result


#: The compilers of kernels and of helpers, for the versions of numba that they are known to suit.
WHOLE, PART = (_Whole, _Part) if version_info.short <= (0, 68) else (None, None)
