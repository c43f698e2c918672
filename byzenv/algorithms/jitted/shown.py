"""The item and the setting, as a compiled class sees them."""

import ctypes
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numba.np.arrayobj import populate_array

from byzenv.base.arrays import Floats
from byzenv.compiled.callbacks import call_python
from byzenv.compiled.lowering import WORD, Intrinsic
from byzenv.games.rule import Setting


class Item(NamedTuple):
    index: int  # type: ignore[assignment]
    time: float
    value: float
    size: Floats
    fits: bool


# It is the instance's own memory.
SIZE = types.Array(types.float64, 1, "C", readonly=True)
ITEM = types.NamedTuple((types.int64, types.float64, types.float64, SIZE, types.boolean), Item)


@intrinsic
def size_at(typing_context: object, address: types.Type, rows: types.Type) -> Intrinsic:
    def generate(context: Any, builder: ir.IRBuilder, signature: object, given: list[ir.Value]) -> ir.Value:
        array = context.make_array(SIZE)(context, builder)
        data = builder.inttoptr(given[0], array.data.type)
        populate_array(array, data=data, shape=[given[1]], strides=[WORD(8)], itemsize=WORD(8), meminfo=None)
        return array._getvalue()

    return SIZE(types.int64, types.int64), generate


class CompiledSetting:
    """Its two methods call back into Python, so they are no faster than there."""

    def __init__(self, setting: Setting, names: set[str]) -> None:
        """Only what the class `names` is copied for each episode."""
        self.n, self.d, self.budget = setting.n, setting.d, float(setting.budget)
        self.rank, self.estimate = setting.rank, setting.estimate
        matroid, prophet = setting.matroid, setting.prophet
        if "sizes" in names:
            self.sizes = prophet.sizes if prophet else np.zeros((0, setting.d))
        if "is_independent" in names:
            self.elements, self.arrived = np.zeros(setting.n if matroid else 0, np.int64), 0

        def ask(indices: list[int], elements: list[int]) -> float:
            assert matroid
            return matroid.is_independent(list(dict(zip(indices, elements, strict=True)).values()))

        def to_values(address: int) -> float:
            assert prophet
            drawn = np.ctypeslib.as_array((ctypes.c_double * setting.n).from_address(address))
            drawn[:] = prophet.draw(drawn[None].copy(), 0)[0]
            return 0.0

        self.callbacks = [matroid and ask, prophet and to_values]
        self.ask, self.to_values = (id(callback) if callback else 0 for callback in self.callbacks)

    def arrive(self, element: int) -> None:
        if self.ask:
            self.elements[self.arrived] = element
            self.arrived += 1

    def is_independent(self, indices: Any) -> bool:
        if not self.ask:
            raise ValueError("is_independent is for the matroid game")
        # Python drops the repeats, since np.unique takes seconds to compile.
        queried, elements = np.empty(len(indices), np.int64), np.empty(len(indices), np.int64)
        for place, index in enumerate(indices):
            if not 0 <= index < self.arrived:
                raise ValueError("an item that has not arrived cannot be queried")
            queried[place], elements[place] = index, self.elements[index]
        return call_python(self.ask, (queried, elements)) > 0

    def sample(self, rng: np.random.Generator) -> Floats:
        if not self.to_values:
            raise ValueError("distributions are known only in the prophet games")
        drawn = rng.random(self.n)
        call_python(self.to_values, (np.int64(drawn.ctypes.data),))
        return drawn
