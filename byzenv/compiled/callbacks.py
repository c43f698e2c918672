"""Calling Python from compiled code, so that one engine serves users' algorithms and oracles too."""

from collections.abc import Callable, Sequence

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.pythonapi import PythonAPI
from numba.core.typing import Context, Signature
from numba.extending import intrinsic

from byzenv.compiled.lowering import Intrinsic


def _to_python(
    context: BaseContext, builder: ir.IRBuilder, python: PythonAPI, kind: types.Type, value: ir.Value
) -> ir.Value:
    if isinstance(kind, types.Array):
        array = context.make_array(kind)(context, builder, value)
        entries = python.list_new(array.nitems)
        with cgutils.for_range(builder, array.nitems) as loop:
            entry = builder.load(builder.gep(array.data, [loop.index]))
            python.list_setitem(entries, loop.index, _to_python(context, builder, python, kind.dtype, entry))
        return entries
    if kind == types.boolean:
        return python.bool_from_bool(value)
    return python.float_from_double(value) if kind == types.float64 else python.long_from_longlong(value)


def _call_python(typing_context: Context, callback: types.Type, arguments: types.Type) -> Intrinsic:
    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, given: Sequence[ir.Value]
    ) -> ir.Value:
        python = context.get_python_api(builder)
        lock = python.gil_ensure()
        values = zip(arguments, cgutils.unpack_tuple(builder, given[1]), strict=True)
        objects = [_to_python(context, builder, python, kind, value) for kind, value in values]
        answer = python.call_function_objargs(builder.inttoptr(given[0], python.pyobj), objects)
        for argument in objects:
            python.decref(argument)
        with cgutils.if_unlikely(builder, cgutils.is_null(builder, answer)):
            python.gil_release(lock)
            context.call_conv.return_exc(builder)
        number = python.float_as_double(answer)
        python.decref(answer)
        python.gil_release(lock)
        return number

    return types.float64(types.int64, arguments), generate


# call_python(callback, (arguments, ...)) takes a Callback field. Arrays arrive as lists, the answer must
# be a number, and an exception travels up through the compiled frames.
call_python: Callable[..., float] = intrinsic(_call_python)
