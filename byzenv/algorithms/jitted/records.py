"""Teaches numba to use a user's object through a pointer to its fields, which is called a record here.

Unlike a `State`, a record may replace its arrays and lists, so it holds counted references to them.
"""

import inspect
import itertools
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.errors import TypingError
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, lower_setattr_generic, register_model

from byzenv.compiled.lowering import WORD, Intrinsic, PointerModel, bound_method

Fields = dict[str, types.Type]

_serial = itertools.count()


class RecordType(types.Type):
    """The numba type of an object of `cls`.

    In memory its `fields` come in order, followed by a flag for each that says whether it has been assigned. The fields
    in `given` have a value before an episode starts. `compile_function` compiles its methods.
    """

    def __init__(self, cls: type, fields: Fields, given: list[str], compile_function: Callable[..., Any]) -> None:
        super().__init__(f"{cls.__name__}#{next(_serial)}")
        self.cls, self.fields, self.given, self.compile_function = cls, fields, given, compile_function
        self.layout = types.Tuple([*fields.values(), *[types.boolean] * len(fields), types.int64, types.int8])
        self.methods: Fields = {}

    def words(self, context: Any) -> int:
        """Return the size of a record in 64-bit words, rounded up."""
        return -(-int(context.get_abi_sizeof(context.get_data_type(self.layout))) // 8)


register_model(RecordType)(PointerModel)


@infer_getattr
class _Attributes(AttributeTemplate):
    """Tells numba the type of `record.name`, for a field, a property or a method."""

    key = RecordType

    def generic_resolve(self, record: RecordType, name: str) -> types.Type:
        if name in record.fields:
            return record.fields[name]
        member = inspect.getattr_static(record.cls, name, None)
        if isinstance(member, property):
            getter = types.Dispatcher(record.compile_function(member.fget))
            return getter.get_call_type(self.context, (record,), {}).return_type
        if isinstance(member, staticmethod):
            return types.Dispatcher(record.compile_function(member.__func__))
        if not inspect.isfunction(member):
            raise TypingError(f"no compiled field {name!r}")
        if name not in record.methods:
            record.methods[name] = bound_method(record, name, record.compile_function(member))
        return record.methods[name]


class _FieldSlot:
    """Generates the code that reads and writes one field of one record."""

    def __init__(self, context: Any, builder: ir.IRBuilder, record: RecordType, pointer: ir.Value, name: str) -> None:
        self.context, self.builder, self.kind = context, builder, record.fields[name]
        self.model, place = context.data_model_manager[self.kind], list(record.fields).index(name)
        struct = builder.bitcast(pointer, context.get_data_type(record.layout).as_pointer())
        self.data, self.flag = (
            cgutils.gep_inbounds(builder, struct, 0, at) for at in (place, len(record.fields) + place)
        )

    def borrow(self) -> ir.Value:
        """Load the field's value without taking a reference to it."""
        return self.model.load_from_data_pointer(self.builder, self.data)

    def replace(self, value: ir.Value) -> None:
        """Store `value`, taking over the caller's reference to it, and release the old value."""
        old = self.borrow()
        self.builder.store(self.model.as_data(self.builder, value), self.data)
        self.builder.store(self.flag.type.pointee(1), self.flag)
        self.context.nrt.decref(self.builder, self.kind, old)


@lower_getattr_generic(RecordType)
def _read(context: Any, builder: ir.IRBuilder, record: RecordType, pointer: ir.Value, name: str) -> ir.Value:
    """Generate the code for `record.name`. Reading a field before it is assigned raises, as it does in Python."""
    if name not in record.fields:
        member = inspect.getattr_static(record.cls, name)
        if isinstance(member, staticmethod):
            return context.get_dummy_value()
        getter = types.Dispatcher(record.compile_function(member.fget))
        function = context.get_function(getter, getter.get_call_type(context.typing_context, (record,), {}))
        context.add_linking_libs(getattr(function, "libs", ()))
        return function(builder, [pointer])
    slot = _FieldSlot(context, builder, record, pointer, name)
    if name not in record.given:
        with cgutils.if_unlikely(builder, cgutils.is_null(builder, builder.load(slot.flag))):
            context.call_conv.return_user_exc(builder, AttributeError, (f"{name} is read before it is assigned",))
    context.nrt.incref(builder, slot.kind, value := slot.borrow())
    return value


@lower_setattr_generic(RecordType)
def _write(context: Any, builder: ir.IRBuilder, signature: Any, given: list[ir.Value], name: str) -> None:
    """Generate the code for `record.name = value`."""
    slot = _FieldSlot(context, builder, signature.args[0], given[0], name)
    context.nrt.incref(builder, slot.kind, given[1])
    slot.replace(given[1])


def _copied(context: Any, builder: ir.IRBuilder, kind: types.Type, value: ir.Value) -> ir.Value:
    """Generate a copy of an array or a list, or a new reference to a value that cannot change."""
    if isinstance(kind, types.Array | types.List):
        return context.compile_internal(builder, lambda value: value.copy(), kind(kind), [value])
    if isinstance(kind, types.Optional) and isinstance(kind.type, types.Array | types.List):
        return context.compile_internal(
            builder, lambda value: None if value is None else value.copy(), kind(kind), [value]
        )
    context.nrt.incref(builder, kind, value)
    return value


class RecordOperations:
    """The functions with which compiled code manages records of one type, given their addresses.

    `at(address)` returns the record there. `clear(address)` releases its values and zeroes it. `renew(address, source)`
    clears it and copies the given fields of another record. `fill(address, values)` sets the given fields from a tuple.
    """

    def __init__(self, record: RecordType) -> None:
        self.record = record
        self.at = intrinsic(lambda typing_context, address: (record(types.int64), self._at))
        self.clear = intrinsic(lambda typing_context, address: (types.none(types.int64), self._clear))
        self.renew = intrinsic(
            lambda typing_context, address, source: (types.none(types.int64, types.int64), self._renew)
        )
        self.fill = intrinsic(lambda typing_context, address, values: self._filling(values))

    def _slot(self, context: Any, builder: ir.IRBuilder, address: ir.Value, name: str) -> _FieldSlot:
        return _FieldSlot(context, builder, self.record, builder.inttoptr(address, WORD.as_pointer()), name)

    def _at(self, context: Any, builder: ir.IRBuilder, signature: object, given: list[ir.Value]) -> ir.Value:
        return builder.inttoptr(given[0], WORD.as_pointer())

    def _clear(self, context: Any, builder: ir.IRBuilder, signature: object, given: list[ir.Value]) -> None:
        for name, kind in self.record.fields.items():
            context.nrt.decref(builder, kind, self._slot(context, builder, given[0], name).borrow())
        cgutils.memset(builder, self._at(context, builder, signature, given), WORD(8 * self.record.words(context)), 0)

    def _renew(self, context: Any, builder: ir.IRBuilder, signature: object, given: list[ir.Value]) -> None:
        self._clear(context, builder, signature, given)
        for name in self.record.given:
            target, source = (self._slot(context, builder, address, name) for address in given)
            target.replace(_copied(context, builder, source.kind, source.borrow()))

    def _filling(self, values: types.BaseTuple) -> Intrinsic:
        """Build `fill` for a tuple with a value for each given field, in which lists arrive as arrays."""

        def generate(context: Any, builder: ir.IRBuilder, signature: object, given: list[ir.Value]) -> None:
            for name, kind, value in zip(
                self.record.given, values, cgutils.unpack_tuple(builder, given[1]), strict=True
            ):
                slot = self._slot(context, builder, given[0], name)
                wanted = getattr(slot.kind, "type", slot.kind)
                if isinstance(wanted, types.List) and isinstance(kind, types.Array):
                    value, kind = (
                        context.compile_internal(builder, _listed(wanted.dtype), wanted(kind), [value]),
                        wanted,
                    )
                else:
                    context.nrt.incref(builder, kind, value)
                slot.replace(context.cast(builder, value, kind, slot.kind))

        return types.none(types.int64, values), generate


def _listed(entry_type: types.Type) -> Callable[..., object]:
    """Return a function that turns an array into a list of `entry_type`."""
    return lambda array: [entry_type(entry) for entry in array]
