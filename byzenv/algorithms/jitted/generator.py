"""Rebuilds NumPy's `default_rng(seed)` in compiled code, so that both versions of a class draw the same numbers."""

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

# A generator is five 64-bit words: PCG64's 128-bit state and increment, each with its low word first, and a spare.
# The spare keeps the unused half of a 64-bit draw, and has bit 32 set while it does.
STATE, INCREMENT, SPARE, WORDS = 0, 2, 4, 5
_MULTIPLIER = 0x2360ED051FC65DA44385DF649FCCF645
_LOW_32_BITS = 0xFFFFFFFF
# NumPy's SeedSequence fixes these: the first factor and its growth for each of two hashes, and two mixing factors.
_POOL_FACTOR, _POOL_GROWTH = 0x43B0D7E5, 0x931E8875
_OUTPUT_FACTOR, _OUTPUT_GROWTH = 0x8B51F9DD, 0x58F38DED
_MIX_LEFT, _MIX_RIGHT = 0xCA01F9DD, 0x4973F715


class RngType(types.NumPyRandomGeneratorType):
    """The type of `rng` in compiled code: numba's generator, with the methods that `draws.py` adds."""

    def __init__(self) -> None:
        types.Type.__init__(self, "rng")


register_model(RngType)(NumPyRandomGeneratorTypeModel)
make_attribute_wrapper(RngType, "bit_generator", "bit_generator")
RNG = RngType()


@intrinsic
def _step(typing_context: object, address: types.Type, addend: types.Type) -> Intrinsic:
    """Add `addend`, a 128-bit number as (low, high), to the state at `address`. Then step it, and return 64 bits."""

    def generate(context: object, builder: ir.IRBuilder, signature: object, given: list[ir.Value]) -> ir.Value:
        wide, words = ir.IntType(128), builder.inttoptr(given[0], WORD.as_pointer())
        places = [builder.gep(words, [WORD(word)]) for word in range(SPARE)]

        def wide_from(low: ir.Value, high: ir.Value) -> ir.Value:
            return builder.or_(builder.zext(low, wide), builder.shl(builder.zext(high, wide), wide(64)))

        state, increment = (wide_from(*map(builder.load, places[at : at + 2])) for at in (STATE, INCREMENT))
        state = builder.add(state, wide_from(*cgutils.unpack_tuple(builder, given[1])))
        state = builder.add(builder.mul(state, wide(_MULTIPLIER)), increment)
        low, high = builder.trunc(state, WORD), builder.trunc(builder.lshr(state, wide(64)), WORD)
        builder.store(low, places[STATE]), builder.store(high, places[STATE + 1])
        mixed, rotation = builder.xor(low, high), builder.lshr(high, WORD(58))
        return builder.or_(
            builder.lshr(mixed, rotation), builder.shl(mixed, builder.and_(builder.neg(rotation), WORD(63)))
        )

    return types.uint64(types.int64, types.UniTuple(types.int64, 2)), generate


@intrinsic
def words_at(typing_context: object, address: types.Type) -> Intrinsic:
    """Return a pointer through which compiled code can index the 64-bit words at `address`."""
    pointer = types.CPointer(types.int64)
    return pointer(types.int64), lambda context, builder, _, given: builder.inttoptr(given[0], WORD.as_pointer())


@jit
def seed_generator(address: int, seed: int) -> None:
    """Seed the generator at `address` as `default_rng(seed)` would be seeded.

    Like NumPy's `SeedSequence`, it hashes the seed into a pool of four 32-bit words, and draws the state from the pool.
    """
    pool, factor = np.array([seed & _LOW_32_BITS, seed >> 32, 0, 0]), _POOL_FACTOR
    for place in range(4):
        pool[place], factor = _hashed(pool[place], factor, _POOL_GROWTH)
    for source in range(4):
        for place in range(4):
            if place != source:
                hashed, factor = _hashed(pool[source], factor, _POOL_GROWTH)
                mixed = (_MIX_LEFT * pool[place] - _MIX_RIGHT * hashed) & _LOW_32_BITS
                pool[place] = mixed ^ (mixed >> 16)
    drawn, factor = np.zeros(4, np.int64), _OUTPUT_FACTOR
    for half in range(8):
        hashed, factor = _hashed(pool[half % 4], factor, _OUTPUT_GROWTH)
        drawn[half // 2] |= hashed << 32 * (half % 2)
    _set_state(address, drawn)


@numba.njit
def _hashed(value: int, factor: int, growth: int) -> tuple[int, int]:
    """Return the 32-bit hash of `value`, and the factor for the next hash."""
    grown = factor * growth & _LOW_32_BITS
    value = (value ^ factor) * grown & _LOW_32_BITS
    return value ^ (value >> 16), grown


@numba.njit
def _set_state(address: int, drawn: Ints) -> None:
    """Initialise PCG64 from four words: two for the state and then two for the increment, high words first."""
    words = words_at(address)
    words[STATE] = words[STATE + 1] = words[SPARE] = 0
    words[INCREMENT], words[INCREMENT + 1] = drawn[3] << 1 | 1, drawn[2] << 1 | (drawn[3] < 0)
    _step(address, (0, 0))
    _step(address, (drawn[1], drawn[0]))


def _next_64(address: int) -> int:
    return _step(address, (0, 0))


def _next_32(address: int) -> int:
    """Return the low half of a new 64-bit draw, or the high half that the last such call left over."""
    words = words_at(address)
    spare, words[SPARE] = words[SPARE], 0
    if not spare:
        spare = np.int64(_step(address, (0, 0)))
        words[SPARE] = spare >> 32 & _LOW_32_BITS | 1 << 32
    return spare & _LOW_32_BITS


def _next_double(address: int) -> float:
    return (_step(address, (0, 0)) >> np.uint64(11)) * 2.0**-53


@functools.cache
def _bit_sources() -> dict[str, Any]:
    """Compile the three C functions through which numba's generator gets its random bits."""
    kinds = {"uint64": _next_64, "uint32": _next_32, "double": _next_double}
    return {name: numba.cfunc(f"{name}(int64)")(function) for name, function in kinds.items()}


@intrinsic
def generator_at(typing_context: object, address: types.Type) -> Intrinsic:
    """Return an `rng` that draws from the generator at `address`."""

    def generate(context: Any, builder: ir.IRBuilder, signature: object, given: list[ir.Value]) -> ir.Value:
        rng = cgutils.create_struct_proxy(RNG)(context, builder)
        bits = cgutils.create_struct_proxy(types.NumPyRandomBitGeneratorType("bit_generator"))(context, builder)
        bits.state = given[0]
        for name, source in _bit_sources().items():
            setattr(bits, f"fnptr_next_{name}", WORD(source.address))
        rng.bit_generator = bits._getvalue()
        return rng._getvalue()

    return RNG(types.int64), generate
