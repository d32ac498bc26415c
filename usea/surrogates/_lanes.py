"""Four numbers side by side, and counts of bits, for compiled loops.

LLVM does not vectorise the forest's short loops by itself. These types are its generic vectors, which it turns into
whatever the processor has: AVX2, two halves of SSE2 or NEON, or plain arithmetic. The results are the same on all.

Each intrinsic returns its signature, and a function that writes its LLVM instructions.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic as numba_intrinsic
from numba.extending import models, overload, register_model

LANES = 4
intrinsic: Any = numba_intrinsic  # whose functions are called without their first argument


class _Lanes(types.Type):
    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(name=f"lanes({element})")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: _Lanes) -> None:
        super().__init__(manager, lanes, ir.VectorType(manager.lookup(lanes.element).get_value_type(), LANES))


FLOATS = _Lanes(types.float64)
WORDS = _Lanes(types.uint64)


@intrinsic
def spread(_: Any, number: Any) -> Any:
    """Return the same number in every lane."""

    def write(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        lanes = ir.Constant(context.get_value_type(signature.return_type), None)
        for lane in range(LANES):
            lanes = builder.insert_element(lanes, args[0], ir.IntType(32)(lane))
        return lanes

    return _Lanes(number)(number), write


@intrinsic
def load(_: Any, table: Any, row: Any) -> Any:
    """Return the lanes that stand at this row, if a contiguous array is read as having a column for each lane."""

    def write(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        start = cgutils.create_struct_proxy(table)(context, builder, value=args[0]).data
        lanes = context.get_value_type(signature.return_type)
        return builder.load(builder.gep(builder.bitcast(start, lanes.as_pointer()), [args[1]]), align=8)

    return _Lanes(table.dtype)(table, types.uint64), write


@intrinsic
def gather_pairs(_: Any, pairs: Any, rows: Any) -> Any:
    """Gather a row for each lane from a contiguous array of two columns, and return the lanes of each column."""

    def write(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        def shuffled(first: Any, second: Any, *places: int) -> Any:
            return builder.shuffle_vector(first, second, ir.VectorType(ir.IntType(32), LANES)(list(places)))

        start = cgutils.create_struct_proxy(pairs)(context, builder, value=args[0]).data
        start = builder.bitcast(start, ir.VectorType(ir.DoubleType(), 2).as_pointer())
        a, b, c, d = (
            builder.load(builder.gep(start, [row]), align=8) for row in cgutils.unpack_tuple(builder, args[1])
        )
        even, odd = shuffled(a, c, 0, 1, 2, 3), shuffled(b, d, 0, 1, 2, 3)
        columns = shuffled(even, odd, 0, 4, 2, 6), shuffled(even, odd, 1, 5, 3, 7)
        return context.make_tuple(builder, signature.return_type, columns)

    return types.UniTuple(FLOATS, 2)(pairs, types.UniTuple(types.uint64, LANES)), write


@intrinsic
def lane_of(_: Any, lanes: Any, lane: Any) -> Any:
    def write(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.extract_element(*args)

    return lanes.element(lanes, types.uint64), write


@intrinsic
def bit_patterns(_: Any, floats: Any) -> Any:
    def write(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.bitcast(args[0], context.get_value_type(signature.return_type))

    return WORDS(FLOATS), write


@intrinsic
def larger(_: Any, first: Any, second: Any) -> Any:
    """Return the larger of two words in each lane. They are compared with a sign, which is all that AVX2 can do."""

    def write(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(builder.icmp_signed(">", *args), *args)

    return WORDS(WORDS, WORDS), write


@intrinsic
def differ(_: Any, first: Any, second: Any) -> Any:
    """Return a word of ones in each lane where two words differ, and of zeros elsewhere."""

    def write(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.sext(builder.icmp_unsigned("!=", *args), args[0].type)

    return WORDS(WORDS, WORDS), write


@intrinsic
def count_ones(_: Any, word: Any) -> Any:
    def write(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.ctpop(args[0])

    return types.uint64(types.uint64), write


@intrinsic
def trailing_zeros(_: Any, word: Any) -> Any:
    def write(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], context.get_constant(types.boolean, False))

    return types.uint64(types.uint64), write


def _define(symbol: Any, kind: _Lanes, instruction: str) -> None:
    """Let one of Python's operators work lane by lane."""

    @intrinsic
    def apply(_: Any, first: Any, second: Any) -> Any:
        return kind(kind, kind), lambda context, builder, signature, args: getattr(builder, instruction)(*args)

    @overload(symbol)
    def choose(first, second):  # type: ignore[no-untyped-def]  # numba wants the signature of the lambda
        return (lambda first, second: apply(first, second)) if first == second == kind else None


_define(operator.add, FLOATS, "fadd")
_define(operator.sub, FLOATS, "fsub")
_define(operator.mul, FLOATS, "fmul")
_define(operator.truediv, FLOATS, "fdiv")
_define(operator.and_, WORDS, "and_")
_define(operator.or_, WORDS, "or_")
