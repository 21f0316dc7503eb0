"""A numba type for 16 numbers that move together, so that kernels are vectorised by construction.

`Lanes` is an LLVM vector of float32 or float64, which LLVM maps onto the SIMD unit at hand.
Arithmetic and comparisons read as for scalars, and a scalar operand takes the lanes' precision,
so one source serves both precisions. The functions here work inside kernels only.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import binding, ir
from numba import config, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from designer_core.numerics.arrays import WIDTH
from designer_core.numerics.numba_internals import data_pointer, item_pointer

Lanes: TypeAlias = Any
_INDEX = ir.IntType(32)


def _compiles_for_avx512() -> bool:
    """Whether numba will use AVX-512, given this processor and the user's settings."""
    if config.CPU_FEATURES is not None:
        return "+avx512f" in config.CPU_FEATURES
    try:
        return bool(config.ENABLE_AVX and binding.get_host_cpu_features().get("avx512f"))
    except RuntimeError:  # LLVM cannot list the features of every processor
        return False


PART = WIDTH if _compiles_for_avx512() else WIDTH // 2
"""How many lanes `load_part` gives: so few that a loop's ten sums stay in the registers."""


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any, width: int) -> None:
        self.dtype, self.width = dtype, width
        super().__init__(name=f"Lanes({dtype}, {width})")


class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: _LanesType) -> None:
        element = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, lanes.width))


register_model(_LanesType)(_LanesModel)


def _convert(context: Any, builder: Any, value: Any, source: Any, target: _LanesType) -> Any:
    """Give a scalar, or lanes of the other precision, the type `target`."""
    vector = context.get_value_type(target)
    if source == target:
        return value
    if isinstance(source, _LanesType):
        widen = source.dtype.bitwidth < target.dtype.bitwidth
        return (builder.fpext if widen else builder.fptrunc)(value, vector)
    scalar = context.cast(builder, value, source, target.dtype)
    first = builder.insert_element(vector(ir.Undefined), scalar, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, target.width)(None))


def _widest(*operands: Any) -> Any:
    lanes = [operand for operand in operands if isinstance(operand, _LanesType)]
    return max(lanes, key=lambda operand: getattr(operand.dtype, "bitwidth", 1), default=None)


def _operator(symbols: list[Any], emit: Callable[..., Any], compares: bool = False) -> None:
    def result(left: Any, right: Any) -> Any:
        lanes = _widest(left, right)
        return _LanesType(types.boolean, lanes.width) if lanes and compares else lanes

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        target = _widest(*signature.args)
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, *(_convert(context, builder, *pair, target) for pair in pairs))

    for symbol in symbols:
        type_callable(symbol)(lambda context: result)
        lower_builtin(symbol, _LanesType, _LanesType)(lower)
        lower_builtin(symbol, _LanesType, types.Number)(lower)
        lower_builtin(symbol, types.Number, _LanesType)(lower)


# "contract" allows fused multiply-adds and nothing else: NaN keeps its meaning.
_operator([operator.add, operator.iadd], lambda b, x, y: b.fadd(x, y, flags=["contract"]))
_operator([operator.sub, operator.isub], lambda b, x, y: b.fsub(x, y, flags=["contract"]))
_operator([operator.mul, operator.imul], lambda b, x, y: b.fmul(x, y, flags=["contract"]))
_operator([operator.truediv], lambda b, x, y: b.fdiv(x, y))
_operator([operator.and_], lambda b, x, y: b.and_(x, y))
_operator([operator.or_], lambda b, x, y: b.or_(x, y))
_operator([operator.lt], lambda b, x, y: b.fcmp_ordered("<", x, y), compares=True)
_operator([operator.le], lambda b, x, y: b.fcmp_ordered("<=", x, y), compares=True)
_operator([operator.gt], lambda b, x, y: b.fcmp_ordered(">", x, y), compares=True)
_operator([operator.ge], lambda b, x, y: b.fcmp_ordered(">=", x, y), compares=True)
_operator([operator.eq], lambda b, x, y: b.fcmp_ordered("==", x, y), compares=True)
# With a NaN on the left, these give the right operand.
_operator([min], lambda b, x, y: b.select(b.fcmp_ordered("<", x, y), x, y))
_operator([max], lambda b, x, y: b.select(b.fcmp_ordered(">", x, y), x, y))


def _call(
    builder: Any, name: str, lanes: _LanesType, value: Any, flags: tuple[str, ...] = ()
) -> Any:
    function = builder.module.declare_intrinsic(
        f"llvm.{name}.v{lanes.width}f{lanes.dtype.bitwidth}",
        fnty=ir.FunctionType(value.type, [value.type]),
    )
    return builder.call(function, [value], fastmath=flags)


def _llvm_function(name: str) -> Any:
    def define(typing: Any, value: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return _call(builder, name, value, values[0])

        return value(value), lower

    define.__name__ = define.__qualname__ = name
    return intrinsic(define)


sqrt = _llvm_function("sqrt")
fabs = _llvm_function("fabs")
floor = _llvm_function("floor")


def _inverse_sqrt(typing: Any, value: Any) -> Any:
    """`inverse_sqrt(value)` of finite numbers over 0. In float32 it may be off by 2e-7."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        flags = ("fast",) if value.dtype == types.float32 else ()
        one = _convert(context, builder, ir.DoubleType()(1), types.float64, value)
        return builder.fdiv(one, _call(builder, "sqrt", value, values[0], flags), flags=flags)

    return value(value), lower


def _address(context: Any, builder: Any, signature: Any, values: Any, width: int) -> Any:
    array_type, index_type = signature.args[:2]
    index = [
        context.cast(builder, builder.extract_value(values[1], axis), item_type, types.intp)
        for axis, item_type in enumerate(index_type)
    ]
    index += [context.get_constant(types.intp, 0)] * (array_type.ndim - len(index))
    pointer = item_pointer(context, builder, array_type, values[0], index)
    vector = context.get_value_type(_LanesType(array_type.dtype, width))
    return builder.bitcast(pointer, vector.as_pointer())


def _loader(name: str, width: int) -> Any:
    def define(typing: Any, array: Any, index: Any) -> Any:
        """`load(array, (i, j))`: the numbers from that place on. Omitted indices are 0."""

        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return builder.load(_address(context, builder, signature, values, width), align=4)

        return _LanesType(array.dtype, width)(array, index), lower

    define.__name__ = define.__qualname__ = name
    return intrinsic(define)


def _store(typing: Any, array: Any, index: Any, value: Any) -> Any:
    """`store(array, (i, j), value)`: write lanes or a scalar, in the array's precision."""
    width = getattr(value, "width", WIDTH)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = _convert(context, builder, values[2], value, _LanesType(array.dtype, width))
        builder.store(vector, _address(context, builder, signature, values, width), align=4)
        return context.get_dummy_value()

    return types.none(array, index, value), lower


def _add_into(typing: Any, array: Any, index: Any, value: Any) -> Any:
    """`add_into(array, (i, j), value)`: add lanes to the numbers from that place on."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = _convert(context, builder, values[2], value, _LanesType(array.dtype, value.width))
        address = _address(context, builder, signature, values, value.width)
        total = builder.fadd(builder.load(address, align=4), vector, flags=["contract"])
        builder.store(total, address, align=4)
        return context.get_dummy_value()

    return types.none(array, index, value), lower


def _like(typing: Any, model: Any, value: Any) -> Any:
    """`like(model, value)`: a scalar or lanes, as lanes of the precision of `model`."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _convert(context, builder, values[1], value, model)

    return model(model, value), lower


def _where(typing: Any, flags: Any, chosen: Any, other: Any) -> Any:
    """`where(flags, chosen, other)`, lane by lane. One of the two may be a scalar."""
    target = _widest(chosen, other)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first = _convert(context, builder, values[1], chosen, target)
        return builder.select(
            values[0], first, _convert(context, builder, values[2], other, target)
        )

    return target(flags, chosen, other), lower


def _bits(typing: Any, flags: Any) -> Any:
    """`bits(flags)`: an integer with bit k set where lane k is true."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.zext(builder.bitcast(values[0], ir.IntType(flags.width)), ir.IntType(64))

    return types.int64(flags), lower


def _lowest_bit(typing: Any, value: Any) -> Any:
    """`lowest_bit(value)`: the place of the lowest bit that is set."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], ir.IntType(1)(1))

    return types.int64(types.int64), lower


def _lane(typing: Any, value: Any, index: Any) -> Any:
    """`lane(value, k)`: one of the 16 numbers."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.extract_element(*values)

    return value.dtype(value, types.intp), lower


def _look_up(typing: Any, table: Any, place: Any) -> Any:
    """`look_up(table, place)`: `table[int(place)]` in each lane, with no bounds check."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = data_pointer(context, builder, table, values[0])
        indices = builder.fptosi(values[1], ir.VectorType(_INDEX, place.width))
        items = _LanesType(table.dtype, place.width)
        found = context.get_value_type(items)(ir.Undefined)
        for k in map(_INDEX, range(place.width)):
            item = builder.load(builder.gep(data, [builder.extract_element(indices, k)]))
            found = builder.insert_element(found, item, k)
        return _convert(context, builder, found, items, place)

    return place(table, place), lower


inverse_sqrt = intrinsic(_inverse_sqrt)
load = _loader("load", WIDTH)
load_part = _loader("load_part", PART)
store = intrinsic(_store)
add_into = intrinsic(_add_into)
like = intrinsic(_like)
where = intrinsic(_where)
bits = intrinsic(_bits)
lowest_bit = intrinsic(_lowest_bit)
lane = intrinsic(_lane)
look_up = intrinsic(_look_up)


def _lower_sqrt(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return _call(builder, "sqrt", signature.args[0], values[0])


# `math.sqrt` takes lanes too, so that a metric's formula can be written without this module.
type_callable(math.sqrt)(lambda context: lambda value: _widest(value))
lower_builtin(math.sqrt, _LanesType)(_lower_sqrt)
