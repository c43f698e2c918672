"""Lets the engine call Python or separately compiled code, so that it runs users' algorithms without recompiling."""

from collections.abc import Callable, Sequence
from typing import Any

import numba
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
    """Generate the code that turns a compiled number into a Python number, or a flat array into a list."""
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
    """Build `call_python`, which holds the GIL only for the call."""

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


# call_python(callback, (arguments, ...)) calls the Python function in a `Callback` field. Arrays arrive there as lists.
# The function must return a number, and any exception travels up through the compiled frames.
call_python: Callable[..., float] = intrinsic(_call_python)


def _call_compiled(typing_context: Context, address: types.Type, arguments: types.Type) -> Intrinsic:
    """Build `call_compiled`, which passes on any exception that the called function raises."""

    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, given: Sequence[ir.Value]
    ) -> ir.Value:
        convention, kinds = context.call_conv, list(arguments)
        function = builder.inttoptr(given[0], convention.get_function_type(types.float64, kinds).as_pointer())
        values = cgutils.unpack_tuple(builder, given[1])
        status, answer = convention.call_function(builder, function, types.float64, kinds, values)
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return answer

    return types.float64(types.int64, arguments), generate


# call_compiled(address, (arguments, ...)) calls the function at an `address_of`. That function must take exactly
# these types of numbers and return a float, since nothing checks it.
call_compiled: Callable[..., float] = intrinsic(_call_compiled)


def address_of(dispatcher: Any, *arguments: object) -> int:
    """Return the address of a numba function, compiled for arguments like these, or else for its one signature.

    It is valid while `dispatcher` lives.
    """
    signature = tuple(map(numba.typeof, arguments)) or dispatcher.signatures[0]
    if signature not in dispatcher.overloads:
        dispatcher.compile(signature)
    compiled = dispatcher.overloads[signature]
    return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))
