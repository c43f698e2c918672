"""Compiling a user's functions with their indices checked, and with the helpers that they call."""

import ast
import builtins
import contextlib
import inspect
import textwrap
from types import CellType, CodeType, FunctionType
from typing import Any

import numba
import numpy as np
from numba import types
from numba.core import ir
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import AnalysisPass, register_pass
from numba.core.errors import TypingError
from numba.core.typed_passes import NopythonTypeInference

from byzenv.algorithms.jitted.fields import joined, names_in, type_of
from byzenv.algorithms.jitted.records import RecordType
from byzenv.base.user_code import is_own_file


class Widen(BaseException):
    """A field must hold more than was thought. It is no `Exception`, so that numba lets it through."""

    def __init__(self, name: str, kind: types.Type, place: ir.Loc) -> None:
        self.name, self.kind, self.place = name, kind, place


@register_pass(mutates_CFG=False, analysis_only=True)
class _CheckAssignments(AnalysisPass):
    """Numba would silently cut a float down to fit a field or list of integers."""

    _name = "byzenv_check_assignments"

    def __init__(self) -> None:
        AnalysisPass.__init__(self)

    def run_pass(self, state: Any) -> bool:
        for statement in (one for block in state.func_ir.blocks.values() for one in block.body):
            if not isinstance(statement, ir.SetAttr | ir.SetItem | ir.StaticSetItem):
                continue
            target, value = state.typemap[statement.target.name], types.unliteral(state.typemap[statement.value.name])
            if isinstance(target, RecordType) and statement.attr in target.fields:
                _check_field(statement.attr, target.fields[statement.attr], value, statement.loc)
            elif isinstance(target, types.List) and isinstance(value, types.Float) and target.dtype != value:
                raise TypingError("a list of whole numbers gets a float", loc=statement.loc)
        return False


def _check_field(name: str, field: types.Type, value: types.Type, place: ir.Loc) -> None:
    both = joined(field, value)
    if both != field:
        raise Widen(name, both or value, place)
    if isinstance(value, types.List) and value != getattr(field, "type", field):
        raise TypingError("a list of whole numbers gets a float", loc=place)


class _Pipeline(CompilerBase):
    def define_pipelines(self) -> list[Any]:
        passes = DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_CheckAssignments, NopythonTypeInference)
        passes.finalize()
        return [passes]


def _any(values: Any) -> bool:
    return len([1 for value in values if value]) > 0


def _all(values: Any) -> bool:
    return len([1 for value in values if not value]) == 0


def outer_names(function: FunctionType) -> dict[str, Any]:
    """The globals and the variables of enclosing functions that it uses."""
    known = {"any": _any, "all": _all} | function.__globals__
    outer = {name: known[name] for name in sorted(names_in([function], "LOAD_GLOBAL")) if name in known}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with contextlib.suppress(ValueError):
            outer[name] = cell.cell_contents
    return outer


def is_helper(value: object) -> bool:
    """A plain function of the user's, and not of a library."""
    return inspect.isfunction(value) and (value in (_any, _all) or is_own_file(value.__code__.co_filename))


def with_helpers(functions: list[FunctionType]) -> list[FunctionType]:
    found = list(functions)
    for function in found:
        found += {value: None for value in outer_names(function).values() if is_helper(value) and value not in found}
    return found


class Compiler:
    """Each function is compiled once, when it is first called."""

    def __init__(self) -> None:
        self.compiled: dict[FunctionType, Any] = {}

    def __call__(self, function: FunctionType) -> Any:
        if function not in self.compiled:
            code = _eased(function)
            scope: dict[str, object] = {"__name__": function.__module__, "__builtins__": vars(builtins)}
            cells = tuple(CellType() for _ in code.co_freevars)
            copy = FunctionType(code, scope, function.__name__, function.__defaults__, cells)
            copy.__kwdefaults__ = function.__kwdefaults__
            self.compiled[function] = numba.njit(
                boundscheck=True, pipeline_class=_Pipeline, no_cpython_wrapper=True, no_cfunc_wrapper=True
            )(copy)
            scope |= {name: self._constant(value) for name, value in outer_names(function).items()}
            for name, cell in zip(code.co_freevars, cells, strict=True):
                cell.cell_contents = scope.get(name)
        return self.compiled[function]

    def _constant(self, value: Any) -> object:
        if is_helper(value):
            return self(value)
        return np.array(value) if isinstance(type_of(value), types.List) else value


class _Easing(ast.NodeTransformer):
    """Rewrites common idioms that numba lacks."""

    changed = False

    def visit_GeneratorExp(self, node: ast.GeneratorExp) -> ast.AST:
        self.changed = True
        return self.generic_visit(ast.copy_location(ast.ListComp(node.elt, node.generators), node))

    def visit_Call(self, node: ast.Call) -> ast.AST:
        if isinstance(node.func, ast.Name) and node.func.id == "zip" and node.keywords:
            self.changed, node.keywords = True, []
        return self.generic_visit(node)

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        node.value = self._typed(node.targets[0], node.value)
        return self.generic_visit(node)

    def _typed(self, target: ast.expr, value: ast.expr) -> ast.expr:
        """An empty list gets the type of the field's entries, of which it reads none."""
        if isinstance(target, ast.Tuple) and isinstance(value, ast.Tuple) and len(target.elts) == len(value.elts):
            value.elts = [*map(self._typed, target.elts, value.elts)]
        elif isinstance(target, ast.Attribute) and isinstance(value, ast.List) and not value.elts:
            self.changed, typed = True, ast.parse(f"[{ast.unparse(target)}[0] for _ in range(0)]", mode="eval").body
            for part in ast.walk(typed):
                ast.copy_location(part, value)
            return typed
        return value


def _eased(function: FunctionType) -> CodeType:
    try:
        tree = ast.parse(textwrap.dedent(inspect.getsource(function.__code__)))
    except (OSError, SyntaxError):
        return function.__code__
    easing = _Easing()
    if not isinstance(easing.visit(tree).body[0], ast.FunctionDef) or not easing.changed:
        return function.__code__
    module = compile(
        ast.increment_lineno(tree, function.__code__.co_firstlineno - 1), function.__code__.co_filename, "exec"
    )
    return next(code for code in module.co_consts if getattr(code, "co_name", "") == function.__code__.co_name)
