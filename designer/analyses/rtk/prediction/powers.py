"""Logarithms and powers of lanes, to float32's precision. LLVM's own take a lane at a time."""

import math
from typing import Any

from llvmlite import ir
from numba.extending import intrinsic

from designer_core.numerics.arrays import WIDTH
from designer_core.numerics.compilation import helper
from designer_core.numerics.simd import Lanes, floor

_LAYOUTS = {32: (23, 127), 64: (52, 1023)}  # IEEE 754: the fraction's bits, the exponent's bias
_LN2, _ROOT2 = math.log(2), math.sqrt(2)


def _on_bits(emit: Any) -> Any:
    """An intrinsic from `emit(builder, value, whole, fraction_bits, bias)`.

    `whole` is the type of integer lanes of the value's width.
    """

    def define(typing: Any, value: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            width = value.dtype.bitwidth
            whole = ir.VectorType(ir.IntType(width), WIDTH)
            return emit(builder, values[0], whole, *_LAYOUTS[width])

        return value(value), lower

    define.__name__ = define.__qualname__ = emit.__name__
    return intrinsic(define)


@_on_bits
def mantissa(builder: Any, value: Any, whole: Any, fraction_bits: int, bias: int) -> Any:
    """`mantissa(value)`: a positive number over the greatest power of two that is not above it."""
    fraction = builder.and_(builder.bitcast(value, whole), whole((1 << fraction_bits) - 1))
    return builder.bitcast(builder.or_(fraction, whole(bias << fraction_bits)), value.type)


@_on_bits
def exponent(builder: Any, value: Any, whole: Any, fraction_bits: int, bias: int) -> Any:
    """`exponent(value)`: the logarithm of that power of two."""
    biased = builder.lshr(builder.bitcast(value, whole), whole(fraction_bits))
    return builder.sitofp(builder.sub(biased, whole(bias)), value.type)


@_on_bits
def _two_to(builder: Any, value: Any, whole: Any, fraction_bits: int, bias: int) -> Any:
    biased = builder.add(builder.fptosi(value, whole), whole(bias))
    return builder.bitcast(builder.shl(biased, whole(fraction_bits)), value.type)


@helper
def log2(value: Lanes) -> Lanes:
    """Of a positive number, by ln(m/√2) = 2·artanh t with t = (m − √2)/(m + √2)."""
    m = mantissa(value)
    t = (m - _ROOT2) / (m + _ROOT2)
    square = t * t
    series = 1 + square * (1 / 3 + square * (1 / 5 + square * (1 / 7)))
    return exponent(value) + 0.5 + t * series * (2 / _LN2)


@helper
def exp2(power: Lanes) -> Lanes:
    """Two to a power, which is kept within ±100, by Taylor's series about the nearest integer."""
    power = min(max(power, -100.0), 100.0)
    nearest = floor(power + 0.5)
    x = (power - nearest) * _LN2
    tail = 1 / 24 + x * (1 / 120 + x * (1 / 720 + x * (1 / 5040)))
    return _two_to(nearest) * (1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * tail))))
