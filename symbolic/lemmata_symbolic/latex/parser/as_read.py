"""Show how a side was read, where SymPy's own form of it would hide that."""

from collections.abc import Iterator

import sympy

from lemmata_symbolic.core.opaque import PLUS_MINUS
from lemmata_symbolic.core.statement import Side
from lemmata_symbolic.latex.parser.composites import COMPOSITES
from lemmata_symbolic.latex.parser.tree import Node


def was_simplified(side: Side) -> bool:
    """Whether SymPy cancelled a name or a root, or worked out the numbers, as it built the side."""
    if not isinstance(side.tree, Node):
        return False
    kinds = [node.kind for node in side.tree.walk()]
    parts = list(sympy.preorder_traversal(side.expr))
    roots = sum(part.is_Pow and not part.exp.is_Integer for part in parts)
    worked_out = side.expr.is_Atom and len([kind for kind in kinds if kind in ("number", "constant")]) > 1
    return (
        worked_out
        or bool({"elided", "optimum", "passage", "variation"} & set(kinds))
        or any(node.kind == "function" and node.value in COMPOSITES for node in side.tree.walk())
        or any(node.kind == "opaque" and node.value[0] == PLUS_MINUS for node in side.tree.walk())
        or kinds.count("name") > sum(part.is_Symbol for part in parts)
        or kinds.count("root") > roots
    )


def spelled(side: Side, source: str) -> str:
    """Return the side's own text, with each implicit product and each bare argument made explicit."""
    start, end = side.span
    text = [*source[start:end], ""]
    for place, mark in sorted(_marks(side.tree, source), key=lambda item: item[1] == ")"):
        if start <= place <= end:
            text[place - start] = mark + text[place - start]
    return " ".join("".join(text).replace("&", " ").replace("\\\\", " ").split())


def _marks(tree: Node, source: str) -> Iterator[tuple[int, str]]:
    inner = {id(part) for node in tree.walk() if node.kind == "opaque" for part in node.walk()}
    for node in (node for node in tree.walk() if id(node) not in inner):
        if node.kind == "product":
            for first, second in zip(node.children, node.children[1:], strict=False):
                if (
                    first.span[0] < first.span[1] <= second.span[0]
                    and not source[first.span[1] : second.span[0]].strip()
                ):
                    yield second.span[0], r" \cdot "
        elif node.kind == "function" and len(node.children) == 1:
            start, end = node.children[0].span
            if end == node.span[1] and node.children[0].kind != "bracket" and source[start] not in "([{":
                yield from ((start, "("), (end, ")"))
