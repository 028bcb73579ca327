"""What the compiled recursions and densities share: numba's settings and a little mathematics.

Recursions, densities and the optimiser are compiled apart and meet through function pointers,
so that compile times add up and do not multiply, and each piece is cached on disk.
"""

import contextlib
import gc
import hashlib
import math
import os
import sys
import warnings
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from numba import NumbaExperimentalFeatureWarning, njit, types
from numba.core import event
from numba.extending import is_jitted

try:
    from varnotes._base.internals import PART, WHOLE, keep_on_disk
except ImportError:
    PART, WHOLE, keep_on_disk = None, None, lambda dispatcher, stamp: None

# Sums may be reordered, so that loops can use vector instructions. NaN and infinity still count.
_OPTIONS = {"fastmath": {"contract", "reassoc", "arcp", "nsz"}, "error_model": "numpy"}
#: For each compiled function, a digest of the sources that go into it, as they were on import.
_STAMPS: dict[Any, bytes] = {}


def _stamp(function: Any) -> bytes:
    """A digest of this file, the function's own, and those of all that its module could call."""
    used = [_STAMPS.get(value, b"") for value in function.__globals__.values() if is_jitted(value)]
    for path in (__file__, function.__code__.co_filename):
        with contextlib.suppress(OSError):  # typed at a prompt
            used.append(Path(path).read_bytes())
    return hashlib.sha256(b"".join(used)).digest()


def kernel(function: Callable[..., Any], stamp: bytes = b"") -> Any:
    """Compile a function that Python calls, or that is passed by pointer."""
    compiled = njit(nogil=True, pipeline_class=WHOLE, **_OPTIONS)(function)
    _STAMPS[compiled] = stamp or _stamp(function)
    keep_on_disk(compiled, _STAMPS[compiled])
    return compiled


def helper(function: Callable[..., Any], **options: Any) -> Any:
    """Compile a function that only other compiled functions call, and that calls no Python."""
    options = _OPTIONS | {"pipeline_class": PART} | options
    compiled = njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **options)(function)
    _STAMPS[compiled] = _stamp(function)
    return compiled


_inlined = partial(helper, forceinline=True)


class _Compiling(event.Listener):
    """Says why there is a wait, and shortens it by putting off the collection of garbage."""

    said = collecting = False
    outermost: Any = None

    def on_start(self, happening: Any) -> None:
        function = happening.data["dispatcher"]
        if self.outermost or function not in _STAMPS:
            return
        if not (self.said or os.environ.get("TQDM_DISABLE")) and sys.stderr is not None:
            self.said = True
            once = "once" if function.stats.cache_path else "with no cache: set NUMBA_CACHE_DIR"
            with contextlib.suppress(OSError):
                print(f"varnotes: compiling, {once}", file=sys.stderr, flush=True)
        self.outermost, self.collecting = happening.data, gc.isenabled()
        gc.disable()

    def on_end(self, happening: Any) -> None:
        if happening.data is self.outermost:
            self.outermost = None
            if self.collecting:
                if not gc.get_freeze_count():  # make it all old, or it would be searched thrice
                    gc.freeze()
                    gc.unfreeze()
                gc.enable()


COMPILING = _Compiling()
event.register("numba:compile", COMPILING)

INT, REAL = types.int64, types.float64
INTS, VECTOR, MATRIX, CUBE = INT[::1], REAL[::1], REAL[:, ::1], REAL[:, :, ::1]
VARIANCE = types.FunctionType(types.void(VECTOR, INT, VECTOR, REAL, VECTOR, INT))
GRADIENT = types.FunctionType(REAL(VECTOR, INT, VECTOR, REAL, VECTOR, VECTOR, VECTOR, VECTOR))
DENSITY = types.FunctionType(types.void(VECTOR, VECTOR, VECTOR, VECTOR, VECTOR))


def driver(*signature: Any) -> Callable[[Callable[..., Any]], Callable[[], Any]]:
    """For a function that takes kernels as arguments: ``function()`` gives it compiled.

    Without an explicit signature it would be compiled again for each kernel and in each process;
    with one, numba would compile it on import.
    """

    def decorate(function: Callable[..., Any]) -> Callable[[], Any]:
        stamp = _stamp(function)

        @cache
        def compiled() -> Any:
            made = kernel(function, stamp)
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", NumbaExperimentalFeatureWarning)
                made.compile(signature)
            made.disable_compile()
            return made

        return compiled

    return decorate


@cache
def pointer(function: Any, kind: Any) -> Any:
    """A kernel's address, for a driver. Looking it up at every call would cost a millisecond."""
    return types.CompileResultWAP(function.get_compile_result(kind.signature))


def loaded(function: Any, kind: Any) -> Any:
    """A kernel for Python to call. Called before `pointer`, it would be compiled a second time."""
    pointer(function, kind)
    return function


# A call to the C library's log or exp stops a loop from using vector instructions, and those calls
# would be most of a likelihood's cost. These two are plain arithmetic, good to about 1e-15.

_LOG2 = math.log(2)
_ROOT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))
_ODD_RECIPROCALS = tuple(1 / k for k in range(19, 0, -2))
_FACTORIAL_RECIPROCALS = tuple(1 / math.factorial(k) for k in range(12, -1, -1))


@_inlined
def log(x: float) -> float:
    """Write x as m 2^k with m near one; then log m = 2 artanh(s), with s = (m - 1) / (m + 1)."""
    bits = np.float64(x).view(np.int64)
    k = (bits - _ROOT_HALF) >> 52
    m = np.int64(bits - (k << 52)).view(np.float64)
    s = (m - 1) / (m + 1)
    series = 0.0
    for coefficient in _ODD_RECIPROCALS:
        series = series * (s * s) + coefficient
    return np.int32(k) * _LOG2 + 2 * s * series if 1e-300 < x < 1e300 else np.nan


@_inlined
def exp(x: float) -> float:
    """Write x as r + k log 2 with r near zero; then exp x = 2^k exp r, by Taylor's series."""
    k = np.rint(x / _LOG2)
    r = x - k * _LOG2
    series = 0.0
    for coefficient in _FACTORIAL_RECIPROCALS:
        series = series * r + coefficient
    power = np.int64(np.float64(k + (2.0**52 + 1023)).view(np.int64) << 52).view(np.float64)
    return series * power if abs(x) < 700 else (0.0 if x < 0 else np.inf)


@partial(_inlined, fastmath={"contract"})
def times_exp(factor: float, x: float) -> float:
    """``factor * exp(x)`` for x within 0.4 of zero, by Taylor's series in few successive steps."""
    c, x2 = _FACTORIAL_RECIPROCALS, x * x
    x4 = x2 * x2
    low = (1 + x) + x2 * (c[10] + c[9] * x)
    middle = (c[8] + c[7] * x) + x2 * (c[6] + c[5] * x)
    high = (c[4] + c[3] * x) + x2 * (c[2] + c[1] * x)
    return factor * (low + x4 * middle) + (factor * x4 * x4) * (high + c[0] * x4)


@helper
def digamma(x: float) -> float:
    """The derivative of log Gamma, by its asymptotic series beyond 12."""
    below = 0.0
    while x < 12:
        below, x = below + 1 / x, x + 1
    s = 1 / (x * x)
    series = s * (1 / 12 - s * (1 / 120 - s * (1 / 252 - s * (1 / 240 - s / 132))))
    return math.log(x) - 0.5 / x - series - below


@_inlined
def dot(a: np.ndarray, b: np.ndarray) -> float:
    """The sum of products over the length of ``a``."""
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@_inlined
def add_up(a: np.ndarray) -> float:
    """``a.sum()``, which numba is slow to compile."""
    total = 0.0
    for i in range(len(a)):
        total += a[i]
    return total


@_inlined
def fill(target: np.ndarray, value: float) -> None:
    """``target[:] = value``, which numba is slow to compile."""
    for i in range(len(target)):
        target[i] = value


@_inlined
def copy(target: np.ndarray, source: np.ndarray) -> None:
    """``target[:] = source``, which numba is slow to compile."""
    for i in range(len(target)):
        target[i] = source[i]
