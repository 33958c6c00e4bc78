import graphlib

import grimp


def test_no_module_lies_on_a_circle_of_imports():
    """Imports within functions and for the type checker count too."""
    graph = grimp.build_graph("lemmata", "lemmata_symbolic", "lemmata_numeric", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) == len(imports) > 300
