"""exp, log and the normal tail without a branch or a call, so that LLVM can vectorise their loops.

The C library's own take most of the time of the daily methods, one number at a time.
"""

import math
from typing import Any

import numpy as np
from numba import njit, types
from numba.extending import intrinsic
from numpy.polynomial import chebyshev
from scipy.special import erfcx

# Only fused multiply-adds are allowed: reordering would undo the roundings that are meant here.
inlined = njit(forceinline=True, error_model="numpy", fastmath={"contract"})

# Adding this leaves a number's nearest integer, plus the exponent's bias, in its lowest bits.
ROUNDER = 2.0**52 + 1023
# ln 2 in two parts, the first with so few bits that its multiples are exact.
LN2_HIGH, LN2_LOW = 0.693359375, -2.1219444005469057e-4
TAIL_CENTRE = 4.0


def _tail_series(t: Any) -> Any:
    z = TAIL_CENTRE * (1 + t) / (1 - t)
    return (z + TAIL_CENTRE) * erfcx(z / math.sqrt(2)) / 2


EXP_TERMS = tuple(1 / math.factorial(power) for power in range(13))
ATANH_TERMS = tuple(2 / (2 * power + 1) for power in range(8))
TAIL_TERMS = tuple(map(float, chebyshev.cheb2poly(chebyshev.chebinterpolate(_tail_series, 19))))


def _unrolled(_: Any, x: Any, terms: Any) -> Any:
    """A polynomial written out in full, and in pairs (Estrin's scheme) to shorten the waits."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        power, fused = arguments[0], ("contract",)
        sums = [builder.extract_value(arguments[1], at) for at in range(terms.count)]
        while len(sums) > 1:
            pairs = [
                builder.fadd(low, builder.fmul(high, power, flags=fused), flags=fused)
                for low, high in zip(sums[::2], sums[1::2], strict=False)
            ]
            sums, power = pairs + sums[2 * len(pairs) :], builder.fmul(power, power)
        return sums[0]

    return types.float64(types.float64, terms), emit


_polynomial: Any = intrinsic(_unrolled)


@inlined
def exp(x: float) -> float:
    """To the last bit or two, for x up to 700. Below −700 it stays at exp(−700)."""
    x = -700.0 if x < -700 else x
    rounded = x * (1 / math.log(2)) + ROUNDER
    twos = rounded - ROUNDER
    scale = np.int64(np.float64(rounded).view(np.int64) << 52).view(np.float64)
    return scale * _polynomial(x - twos * LN2_HIGH - twos * LN2_LOW, EXP_TERMS)


@inlined
def log(x: float) -> float:
    """Within 1e-13, for a positive and finite x."""
    bits = np.float64(x).view(np.int64)
    biased = np.float64(x * math.sqrt(2)).view(np.int64) >> 52
    twos = np.int64(biased | np.float64(2.0**52).view(np.int64)).view(np.float64) - ROUNDER
    near_one = np.int64(bits - ((biased - 1023) << 52)).view(np.float64)
    t = (near_one - 1) / (near_one + 1)
    return twos * math.log(2) + t * _polynomial(t * t, ATANH_TERMS)


@inlined
def scaled_tail(z: float) -> float:
    """N(−|z|) exp(z²/2), within 1e-13 of its size."""
    shrunk = 1 / (abs(z) + TAIL_CENTRE)
    return shrunk * _polynomial(1 - 2 * TAIL_CENTRE * shrunk, TAIL_TERMS)


def _widened(_: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        # llvmlite's own `add` refuses every attribute that it does not know.
        set.add(builder.function.attributes, '"prefer-vector-width"="512"')
        return context.get_dummy_value()

    return types.none(), emit


use_widest_vectors: Any = intrinsic(_widened)
"""A kernel that calls this may use 512-bit registers, which LLVM avoids on Intel's processors."""
