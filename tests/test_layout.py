"""The package's imports, which `lint-imports` checks by layer, also run one way between single modules."""

import graphlib

import grimp


def test_no_module_imports_itself_in_a_circle_even_for_type_checking():
    graph = grimp.build_graph("byzenv", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    order = list(graphlib.TopologicalSorter(imports).static_order())
    assert order.index("byzenv.games.byzantine.designers.greens") < order.index("byzenv.games.byzantine.game")
