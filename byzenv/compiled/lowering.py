"""Teaches numba to use a packed `State` through a pointer. See `state.py` for the layout."""

import functools
import operator
import typing
from collections.abc import Callable, Sequence

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.datamodel import DataModelManager
from numba.core.typing import Context, Signature
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    intrinsic,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    overload,
    register_model,
    unbox,
)
from numba.np.arrayobj import populate_array

from byzenv.base.arrays import Floats, Ints, Matrix
from byzenv.compiled.jit import LEAN
from byzenv.compiled.state import Callback, is_state, layout

# A numba intrinsic returns its signature and the function that generates its code.
Intrinsic = tuple[Signature, Callable[..., ir.Value]]
WORD = ir.IntType(64)
FIELD_TYPES = {
    float: types.float64,
    int: types.int64,
    bool: types.boolean,
    Callback: types.int64,
    Floats: types.float64[::1],
    Ints: types.int64[::1],
    Matrix: types.float64[:, ::1],
}


class StateType(types.Type):
    """The numba type of a packed `State` of the class `cls`."""

    def __init__(self, cls: type) -> None:
        self.cls = cls
        super().__init__(f"{cls.__module__}.{cls.__qualname__}")


class StateListType(types.Type):
    """The numba type of a field that holds a list of states of the class `cls`."""

    def __init__(self, cls: type) -> None:
        self.cls = cls
        super().__init__(f"list[{cls.__module__}.{cls.__qualname__}]")


@register_model(StateType)
@register_model(StateListType)
class PointerModel(models.PrimitiveModel):
    """Represents a value in machine code as a pointer to 64-bit words."""

    def __init__(self, manager: DataModelManager, numba_type: types.Type) -> None:
        super().__init__(manager, numba_type, WORD.as_pointer())


class Kind:
    """An argument that tells a compiled function which `State` class a block holds. It carries no data."""

    def __init__(self, cls: type) -> None:
        self._numba_type_ = StateType(cls)


@unbox(StateType)
def _unbox_kind(numba_type: types.Type, kind: Kind, boxing: object) -> NativeValue:
    """Pass a `Kind` into compiled code as a null pointer, since only its type matters."""
    return NativeValue(WORD.as_pointer()(None))


def _bind(typing_context: Context, kind: types.Type, block: types.Type, start: types.Type) -> Intrinsic:
    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Sequence[ir.Value]
    ) -> ir.Value:
        return builder.gep(context.make_array(block)(context, builder, arguments[1]).data, [arguments[2]])

    return kind(kind, block, types.int64), generate


# bind(kind, block, start) returns the state of that `Kind` that begins at block[start], without copying it.
bind = intrinsic(_bind)


def _field_type(hint: object) -> types.Type:
    """Return the numba type of a field with the annotation `hint`."""
    if is_state(hint):
        return StateType(hint)
    return FIELD_TYPES[hint] if hint in FIELD_TYPES else StateListType(typing.get_args(hint)[0])


@infer_getattr
class _Fields(AttributeTemplate):
    """Tells numba the type of `state.name`, for a field or a method."""

    key = StateType

    def generic_resolve(self, state: StateType, name: str) -> types.Type:
        if name in layout(state.cls):
            return _field_type(layout(state.cls)[name][1])
        return _bound_method(state.cls, name) if hasattr(state.cls, name) else None


def _span(builder: ir.IRBuilder, field: ir.Value) -> tuple[ir.Value, ir.Value, ir.Value]:
    """Generate the code that reads where an array or list field's data starts, and its two extents."""
    offset, rows, columns = (builder.load(builder.gep(field, [WORD(word)])) for word in range(3))
    return builder.gep(field, [offset]), rows, columns


@lower_getattr_generic(StateType)
def _read_field(
    context: BaseContext, builder: ir.IRBuilder, state: StateType, pointer: ir.Value, name: str
) -> ir.Value:
    """Generate the code for `state.name`. Arrays and nested states are views into the block."""
    word, hint = layout(state.cls)[name]
    field, kind = builder.gep(pointer, [WORD(word)]), _field_type(hint)
    if isinstance(kind, StateType | StateListType):
        return field
    if isinstance(kind, types.Array):
        data, rows, columns = _span(builder, field)
        array = context.make_array(kind)(context, builder)
        shape = [rows, columns][: kind.ndim]
        strides = [builder.mul(columns, WORD(8)), WORD(8)][-kind.ndim :]
        data = builder.bitcast(data, array.data.type)
        populate_array(array, data=data, shape=shape, strides=strides, itemsize=WORD(8), meminfo=None)
        return array._getvalue()
    if kind == types.boolean:
        return cgutils.is_not_null(builder, builder.load(field))
    return builder.load(builder.bitcast(field, context.get_value_type(kind).as_pointer()))


@lower_setattr_generic(StateType)
def _write_field(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Sequence[ir.Value], name: str
) -> None:
    """Generate the code for `state.name = value`, which only fields that hold a number allow."""
    word, hint = layout(signature.args[0].cls)[name]
    if hint not in (float, int, bool):
        raise TypeError(f"compiled code cannot replace the field {name}")
    stored = types.float64 if hint is float else types.int64
    value = context.cast(builder, arguments[1], signature.args[1], stored)
    builder.store(value, builder.bitcast(builder.gep(arguments[0], [WORD(word)]), value.type.as_pointer()))


@intrinsic
def _member(typing_context: Context, members: types.Type, index: types.Type) -> Intrinsic:
    """Return the state at `index` in a list of states. The index is not checked, and may not be negative."""

    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Sequence[ir.Value]
    ) -> ir.Value:
        first, _, stride = _span(builder, arguments[0])
        return builder.gep(first, [builder.mul(arguments[1], stride)])

    return StateType(members.cls)(members, types.int64), generate


@intrinsic
def _member_count(typing_context: Context, members: types.Type) -> Intrinsic:
    return types.int64(members), lambda context, builder, signature, arguments: _span(builder, arguments[0])[1]


@overload(operator.getitem, jit_options=LEAN, strict=False)
def _index_list(members: types.Type, index: types.Type) -> Callable[..., object] | None:
    """Implement `members[index]` for a list of states."""
    if isinstance(members, StateListType):
        return lambda members, index: _member(members, index)
    return None


@overload(len, jit_options=LEAN, strict=False)
def _list_length(members: types.Type) -> Callable[..., object] | None:
    """Implement `len(members)` for a list of states."""
    if isinstance(members, StateListType):
        return lambda members: _member_count(members)
    return None


@functools.cache
def _bound_method(cls: type, name: str) -> types.Type:
    """Return the type of the method `state.name`. Only methods that compiled code calls are compiled."""
    return bound_method(StateType(cls), name, numba.njit(**LEAN)(getattr(cls, name)))


def bound_method(owner: types.Type, name: str, method: Callable[..., object]) -> types.Type:
    """Register the numba function `method` as the method `name` of the type `owner`, and return its type."""

    class Call(AbstractTemplate):
        key = (owner, name)

        def generic(self, arguments: Sequence[types.Type], keywords: dict[str, types.Type]) -> Signature:
            given = (owner, *arguments)
            return types.Dispatcher(method).get_call_type(self.context, given, keywords).as_method()

    @lower_builtin(Call.key, type(owner), types.VarArg(types.Any))
    def call(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Sequence[ir.Value]
    ) -> ir.Value:
        function = context.get_function(types.Dispatcher(method), signature)
        context.add_linking_libs(getattr(function, "libs", ()))
        return function(builder, arguments)

    return types.BoundFunction(Call, owner)
