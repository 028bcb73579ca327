"""What the compiled recursions and densities share: numba's settings and a little mathematics.

Recursions, densities and the optimiser are compiled apart and meet through function pointers,
so that compile times add up and do not multiply, and each piece is cached on disk.
"""

import math
import warnings
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numba import NumbaExperimentalFeatureWarning, njit, types

# Sums may be reordered, so that loops can use vector instructions. NaN and infinity still count.
_OPTIONS = {"fastmath": {"contract", "reassoc", "arcp", "nsz"}, "error_model": "numpy"}

#: Compiles a function that Python calls, or that is passed by pointer.
kernel = njit(cache=True, nogil=True, **_OPTIONS)
#: Compiles a function that only other compiled functions call.
helper = njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)
_inlined = njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True, **_OPTIONS)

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
        @cache
        def compiled() -> Any:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", NumbaExperimentalFeatureWarning)
                return njit(signature, cache=True, nogil=True, **_OPTIONS)(function)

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


@njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True, fastmath={"contract"})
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
def fill(target: np.ndarray, value: float) -> None:
    """``target[:] = value``, which numba is slow to compile."""
    for i in range(len(target)):
        target[i] = value


@_inlined
def copy(target: np.ndarray, source: np.ndarray) -> None:
    """``target[:] = source``, which numba is slow to compile."""
    for i in range(len(target)):
        target[i] = source[i]
