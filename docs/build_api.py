"""Write `api.md` from the docstrings of the public interface."""

import inspect
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import lemmata

PAGE = Path(__file__).with_name("api.md")
INTERFACE = json.loads((PAGE.parents[1] / "tests" / "stored" / "interface.json").read_text("utf-8"))
OPENING = """# API reference

Everything that `import lemmata` offers. `docs/build_api.py` writes this page from the docstrings."""


def page() -> str:
    """Return the page. A type that is only returned is shown with its attributes, and without a constructor."""
    groups: dict[str, list[str]] = {"Functions": [], "Classes": [], "What calls return": [], "Errors": []}
    for name in sorted(lemmata.__all__, key=str.lower):
        value = getattr(lemmata, name)
        if not isinstance(value, type):
            group = "Functions"
        elif issubclass(value, Exception):
            group = "Errors"
        else:
            group = "Classes" if INTERFACE["python"][name] else "What calls return"
        groups[group] += _entry(name, value, is_called=group in ("Functions", "Classes"))
    return (
        "\n\n".join([OPENING, *(part for title, parts in groups.items() for part in (f"## {title}", *parts))])
        + "\n"
    )


def _entry(name: str, value: Any, is_called: bool) -> Iterator[str]:
    yield f"### {name}"
    if is_called:
        yield f"`{name}{_parameters(value)}`"
    yield re.sub(r"^>>>.*", r"```text\n\g<0>\n```", inspect.getdoc(value) or "", count=1, flags=re.M | re.S)
    methods = [key.partition(".")[2] for key in INTERFACE["python"] if key.startswith(f"{name}.")]
    attributes = [
        a for a in INTERFACE["attributes"].get(name, "").split() if a[0] != "_" and a not in methods
    ]
    if attributes:
        yield "Attributes: " + ", ".join(f"`{attribute}`" for attribute in attributes) + "."
    if methods:
        yield "\n".join(_method(method, getattr(value, method)) for method in methods)


def _method(name: str, function: Any) -> str:
    return f"- `{name}{_parameters(function)}` {' '.join((inspect.getdoc(function) or '').split())}".rstrip()


def _parameters(function: Any) -> str:
    given = inspect.signature(function).parameters.values()
    return str(inspect.Signature([p.replace(annotation=p.empty) for p in given if p.name != "self"]))


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
