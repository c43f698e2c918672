"""Defines the item and the setting that a compiled class sees."""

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
    """The argument of `decide` and `price`. It has the fields of `ShownItem`, with an array as its size."""

    index: int  # type: ignore[assignment]
    time: float
    value: float
    size: Floats
    fits: bool


# A size is read-only, because it points into the instance's own memory.
SIZE = types.Array(types.float64, 1, "C", readonly=True)
ITEM = types.NamedTuple((types.int64, types.float64, types.float64, SIZE, types.boolean), Item)


@intrinsic
def size_at(typing_context: object, address: types.Type, rows: types.Type) -> Intrinsic:
    """Return the `rows` floats at `address` as a read-only array, without copying them."""

    def generate(context: Any, builder: ir.IRBuilder, signature: object, given: list[ir.Value]) -> ir.Value:
        array = context.make_array(SIZE)(context, builder)
        data = builder.inttoptr(given[0], array.data.type)
        populate_array(array, data=data, shape=[given[1]], strides=[WORD(8)], itemsize=WORD(8), meminfo=None)
        return array._getvalue()

    return SIZE(types.int64, types.int64), generate


class CompiledSetting:
    """The compiled counterpart of `ShownSetting`.

    `is_independent` and `sample` call back into Python, so they are no faster than in a plain class.
    """

    def __init__(self, setting: Setting, names: set[str]) -> None:
        """Leave out the arrays that are not among the `names` that the class uses, since each episode copies them."""
        self.n, self.d, self.budget = setting.n, setting.d, float(setting.budget)
        self.rank, self.estimate = setting.rank, setting.estimate
        matroid, prophet = setting.matroid, setting.prophet
        if "size_scale" in names:
            self.size_scale = np.array(setting.size_scale or np.ones(setting.d))
        if "sizes" in names:
            self.sizes = prophet.sizes if prophet else np.zeros((0, setting.d))
        if "is_independent" in names:
            self.elements, self.arrived = np.zeros(setting.n if matroid else 0, np.int64), 0

        def query_matroid(indices: list[int], elements: list[int]) -> float:
            assert matroid
            return matroid.is_independent(list(dict(zip(indices, elements, strict=True)).values()))

        def draw_values(address: int) -> float:
            assert prophet
            drawn = np.ctypeslib.as_array((ctypes.c_double * setting.n).from_address(address))
            drawn[:] = prophet.draw(drawn[None].copy(), 0)[0]
            return 0.0

        # Compiled code knows the callbacks only by their ids, so this list keeps them alive.
        self.callbacks = [matroid and query_matroid, prophet and draw_values]
        self.query_matroid, self.draw_values = (id(callback) if callback else 0 for callback in self.callbacks)

    def arrive(self, element: int) -> None:
        """Record the matroid element of the item that has just arrived."""
        if self.query_matroid:
            self.elements[self.arrived] = element
            self.arrived += 1

    def is_independent(self, indices: Any) -> bool:
        """Return whether the items at these positions are independent in the matroid."""
        if not self.query_matroid:
            raise ValueError("is_independent is for the matroid game")
        # Python drops the repeats, since np.unique takes seconds to compile.
        queried, elements = np.empty(len(indices), np.int64), np.empty(len(indices), np.int64)
        for place, index in enumerate(indices):
            if not 0 <= index < self.arrived:
                raise ValueError("an item that has not arrived cannot be queried")
            queried[place], elements[place] = index, self.elements[index]
        return call_python(self.query_matroid, (queried, elements)) > 0

    def sample(self, rng: np.random.Generator) -> Floats:
        """Return one fresh draw of the n base values."""
        if not self.draw_values:
            raise ValueError("distributions are known only in the prophet games")
        drawn = rng.random(self.n)
        call_python(self.draw_values, (np.int64(drawn.ctypes.data),))
        return drawn
