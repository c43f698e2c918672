"""Facts about the package's own files."""

import graphlib
import sys
from pathlib import Path

import grimp
from numba.core.dispatcher import Dispatcher

import byzenv.api
from byzenv.compiled.jit import compiled_sources
from byzenv.compiled.state import State


def test_no_module_imports_itself_in_a_circle_even_for_type_checking():
    graph = grimp.build_graph("byzenv", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    order = list(graphlib.TopologicalSorter(imports).static_order())
    assert order.index("byzenv.games.byzantine.designers.greens") < order.index("byzenv.games.byzantine.game")


def test_the_compile_cache_depends_on_every_file_with_compiled_code():
    modules = [module for name, module in sys.modules.items() if name.startswith("byzenv.")]
    compiled = {
        Path(module.__file__)
        for module in modules
        for value in vars(module).values()
        if getattr(value, "__module__", None) == module.__name__
        and (isinstance(value, Dispatcher) or (isinstance(value, type) and issubclass(value, State)))
    }
    # A mixture is never compiled: the engine plays its members.
    assert {path.name for path in compiled - set(compiled_sources())} == {"mixtures.py"}
    assert Path(byzenv.api.__file__).with_name("scenarios") / "scenario.py" not in compiled_sources()
