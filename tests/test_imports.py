from graphlib import TopologicalSorter

import grimp


def test_no_files_import_each_other_in_a_circle():
    """Imports inside functions count too, and those that only a type checker sees."""
    graph = grimp.build_graph("shortseries", cache_dir=None)
    imported = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    order = list(TopologicalSorter(imported).static_order())
    assert order.index("shortseries.regression") < order.index("shortseries.cli.fit")
