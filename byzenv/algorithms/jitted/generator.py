"""NumPy's `default_rng(seed)` inside compiled code, draw for draw, so that both versions of a class toss alike."""

import functools
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, make_attribute_wrapper, register_model
from numba.np.random.generator_core import NumPyRandomGeneratorTypeModel

from byzenv.base.arrays import Ints
from byzenv.compiled.jit import jit
from byzenv.compiled.lowering import WORD, Intrinsic

# The 128-bit state and increment of PCG64, low word first; and the unused half of a draw, marked by bit 32.
STATE, INCREMENT, SPARE, WORDS = 0, 2, 4, 5
_MULTIPLIER = 0x2360ED051FC65DA44385DF649FCCF645
_LOW = 0xFFFFFFFF


class RngType(types.NumPyRandomGeneratorType):
    """Numba's generator, and the common calls that it lacks."""

    def __init__(self) -> None:
        types.Type.__init__(self, "rng")


register_model(RngType)(NumPyRandomGeneratorTypeModel)
make_attribute_wrapper(RngType, "bit_generator", "bit_generator")
RNG = RngType()


@intrinsic
def _draw(typing_context: object, address: types.Type, addend: types.Type) -> Intrinsic:
    """Step the generator at `address`, after adding a 128-bit number as (low, high), and give its output."""

    def generate(context: object, builder: ir.IRBuilder, signature: object, given: list[ir.Value]) -> ir.Value:
        wide, words = ir.IntType(128), builder.inttoptr(given[0], WORD.as_pointer())
        places = [builder.gep(words, [WORD(word)]) for word in range(SPARE)]

        def joined(low: ir.Value, high: ir.Value) -> ir.Value:
            return builder.or_(builder.zext(low, wide), builder.shl(builder.zext(high, wide), wide(64)))

        state, increment = (joined(*map(builder.load, places[at : at + 2])) for at in (STATE, INCREMENT))
        state = builder.add(state, joined(*cgutils.unpack_tuple(builder, given[1])))
        state = builder.add(builder.mul(state, wide(_MULTIPLIER)), increment)
        low, high = builder.trunc(state, WORD), builder.trunc(builder.lshr(state, wide(64)), WORD)
        builder.store(low, places[STATE]), builder.store(high, places[STATE + 1])
        mixed, turn = builder.xor(low, high), builder.lshr(high, WORD(58))
        return builder.or_(builder.lshr(mixed, turn), builder.shl(mixed, builder.and_(builder.neg(turn), WORD(63))))

    return types.uint64(types.int64, types.UniTuple(types.int64, 2)), generate


@intrinsic
def words_at(typing_context: object, address: types.Type) -> Intrinsic:
    pointer = types.CPointer(types.int64)
    return pointer(types.int64), lambda context, builder, _, given: builder.inttoptr(given[0], WORD.as_pointer())


@jit
def seed_generator(address: int, seed: int) -> None:
    """As `SeedSequence(seed)` hashes it into a pool of four 32-bit words, and PCG64 takes its state from those."""
    pool, factor = np.array([seed & _LOW, seed >> 32, 0, 0]), 0x43B0D7E5
    for place in range(4):
        pool[place], factor = _hashed(pool[place], factor, 0x931E8875)
    for source in range(4):
        for place in range(4):
            if place != source:
                hashed, factor = _hashed(pool[source], factor, 0x931E8875)
                mixed = (0xCA01F9DD * pool[place] - 0x4973F715 * hashed) & _LOW
                pool[place] = mixed ^ (mixed >> 16)
    drawn, factor = np.zeros(4, np.int64), 0x8B51F9DD
    for half in range(8):
        hashed, factor = _hashed(pool[half % 4], factor, 0x58F38DED)
        drawn[half // 2] |= hashed << 32 * (half % 2)
    _start(address, drawn)


@numba.njit
def _hashed(value: int, factor: int, growth: int) -> tuple[int, int]:
    grown = factor * growth & _LOW
    value = (value ^ factor) * grown & _LOW
    return value ^ (value >> 16), grown


@numba.njit
def _start(address: int, drawn: Ints) -> None:
    words = words_at(address)
    words[STATE] = words[STATE + 1] = words[SPARE] = 0
    words[INCREMENT], words[INCREMENT + 1] = drawn[3] << 1 | 1, drawn[2] << 1 | (drawn[3] < 0)
    _draw(address, (0, 0))
    _draw(address, (drawn[1], drawn[0]))


def _next_64(address: int) -> int:
    return _draw(address, (0, 0))


def _next_32(address: int) -> int:
    words = words_at(address)
    spare, words[SPARE] = words[SPARE], 0
    if not spare:
        spare = np.int64(_draw(address, (0, 0)))
        words[SPARE] = spare >> 32 & _LOW | 1 << 32
    return spare & _LOW


def _next_double(address: int) -> float:
    return (_draw(address, (0, 0)) >> np.uint64(11)) * 2.0**-53


@functools.cache
def _sources() -> dict[str, Any]:
    kinds = {"uint64": _next_64, "uint32": _next_32, "double": _next_double}
    return {name: numba.cfunc(f"{name}(int64)")(function) for name, function in kinds.items()}


@intrinsic
def generator_at(typing_context: object, address: types.Type) -> Intrinsic:
    def generate(context: Any, builder: ir.IRBuilder, signature: object, given: list[ir.Value]) -> ir.Value:
        rng = cgutils.create_struct_proxy(RNG)(context, builder)
        bits = cgutils.create_struct_proxy(types.NumPyRandomBitGeneratorType("bit_generator"))(context, builder)
        bits.state = given[0]
        for name, source in _sources().items():
            setattr(bits, f"fnptr_next_{name}", WORD(source.address))
        rng.bit_generator = bits._getvalue()
        return rng._getvalue()

    return RNG(types.int64), generate
