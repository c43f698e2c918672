"""Compiles a user's functions and the helpers that they call, with checks on indices and on assignments."""

import ast
import builtins
import inspect
import textwrap
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba import types
from numba.core import ir
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import AnalysisPass, register_pass
from numba.core.errors import TypingError
from numba.core.typed_passes import NopythonTypeInference

from byzenv.algorithms.jitted.constants import Constants, is_helper, is_known_to_numba, outer_variables
from byzenv.algorithms.jitted.fields import common_type, type_of
from byzenv.algorithms.jitted.records import RecordType


class FieldTooNarrow(BaseException):
    """Signals that the field `name` is assigned a value that its type cannot hold, and needs the type `kind`.

    It is not an `Exception`, because numba would catch that and report it as a typing error.
    """

    def __init__(self, name: str, kind: types.Type, place: ir.Loc) -> None:
        self.name, self.kind, self.place = name, kind, place


@register_pass(mutates_CFG=False, analysis_only=True)
class _CheckAssignments(AnalysisPass):
    """A compiler pass that stops numba from silently truncating a float to fit an integer field or list."""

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
    """Raise unless a field of the type `field` can hold a `value` of that type without loss."""
    both = common_type(field, value)
    if both != field:
        raise FieldTooNarrow(name, both or value, place)
    if isinstance(value, types.List) and value != getattr(field, "type", field):
        raise TypingError("a list of whole numbers gets a float", loc=place)


class _Pipeline(CompilerBase):
    """Numba's usual compiler, with `_CheckAssignments` added after type inference."""

    def define_pipelines(self) -> list[Any]:
        passes = DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_CheckAssignments, NopythonTypeInference)
        passes.finalize()
        return [passes]


class Compiler:
    """Turns a user's functions into numba functions, each of which compiles when it is first called."""

    def __init__(self, constants: Constants) -> None:
        self.constants = constants
        self.compiled: dict[FunctionType, Any] = {}
        self.frozen_modules: dict[ModuleType, ModuleType] = {}

    def __call__(self, function: FunctionType) -> Any:
        """Return the numba version of `function`. It works on a copy, so the user's function stays as it is."""
        if function not in self.compiled:
            code = _rewritten_code(function)
            scope: dict[str, object] = {"__name__": function.__module__, "__builtins__": vars(builtins)}
            cells = tuple(CellType() for _ in code.co_freevars)
            copy = FunctionType(code, scope, function.__name__, self._frozen(function.__defaults__), cells)
            copy.__kwdefaults__ = self._frozen_values(function.__kwdefaults__ or {})
            # The function is listed before its scope is filled, since helpers may call one another in a cycle.
            self.compiled[function] = numba.njit(
                boundscheck=True, pipeline_class=_Pipeline, no_cpython_wrapper=True, no_cfunc_wrapper=True
            )(copy)
            scope |= self._frozen_values(outer_variables(function))
            for name, cell in zip(code.co_freevars, cells, strict=True):
                cell.cell_contents = scope.get(name)
        return self.compiled[function]

    def _frozen(self, value: Any) -> Any:
        """Return what compiled code sees in place of `value`: a copy that numba can use, and that cannot change."""
        if is_helper(value):
            return self(value)
        if isinstance(value, ModuleType) and not is_known_to_numba(value):
            if value not in self.frozen_modules:
                frozen = self.frozen_modules[value] = ModuleType(value.__name__)
                vars(frozen).update(self._frozen_values(self.constants.attributes_of(value)))
            return self.frozen_modules[value]
        if isinstance(value, tuple):
            return getattr(value, "_make", tuple)(map(self._frozen, value))
        if isinstance(value, np.ndarray):
            # Numba keeps only the address of a large array.
            return value.copy(order="K")
        is_flat_list = isinstance(value, list) and not any(isinstance(entry, list | tuple) for entry in value)
        return np.array(value) if is_flat_list and isinstance(type_of(value), types.List) else value

    def _frozen_values(self, values: dict[str, Any]) -> dict[str, Any]:
        return {name: self._frozen(value) for name, value in values.items()}


class _IdiomRewriter(ast.NodeTransformer):
    """Rewrites common idioms that numba lacks.

    Generator expressions become lists, `zip` loses its `strict`, and an empty list that is assigned to a field gets a
    type.
    """

    changed = False

    def visit_GeneratorExp(self, node: ast.GeneratorExp) -> ast.AST:
        self.changed = True
        return self.generic_visit(ast.copy_location(ast.ListComp(node.elt, node.generators), node))

    def visit_Call(self, node: ast.Call) -> ast.AST:
        if isinstance(node.func, ast.Name) and node.func.id == "zip" and node.keywords:
            self.changed, node.keywords = True, []
        return self.generic_visit(node)

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        node.value = self._with_typed_empty_lists(node.targets[0], node.value)
        return self.generic_visit(node)

    def _with_typed_empty_lists(self, target: ast.expr, value: ast.expr) -> ast.expr:
        """Turn the [] of `self.x = []` into `[self.x[0] for _ in range(0)]`, whose type numba can infer."""
        if isinstance(target, ast.Tuple) and isinstance(value, ast.Tuple) and len(target.elts) == len(value.elts):
            value.elts = [*map(self._with_typed_empty_lists, target.elts, value.elts)]
        elif isinstance(target, ast.Attribute) and isinstance(value, ast.List) and not value.elts:
            self.changed, typed = True, ast.parse(f"[{ast.unparse(target)}[0] for _ in range(0)]", mode="eval").body
            for part in ast.walk(typed):
                ast.copy_location(part, value)
            return typed
        return value


def _rewritten_code(function: FunctionType) -> CodeType:
    """Return the code of `function` after `_IdiomRewriter`, or unchanged if its source cannot be found."""
    try:
        tree = ast.parse(textwrap.dedent(inspect.getsource(function.__code__)))
    except (OSError, SyntaxError):
        return function.__code__
    rewriter = _IdiomRewriter()
    if not isinstance(rewriter.visit(tree).body[0], ast.FunctionDef) or not rewriter.changed:
        return function.__code__
    module = compile(
        ast.increment_lineno(tree, function.__code__.co_firstlineno - 1), function.__code__.co_filename, "exec"
    )
    return next(code for code in module.co_consts if getattr(code, "co_name", "") == function.__code__.co_name)
