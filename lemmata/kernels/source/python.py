"""Exported kernels as a Python module that needs only NumPy."""

from collections.abc import Sequence

from lemmata.kernels.source.names import lines_of
from lemmata.kernels.source.plan import Plan, routines_of
from lemmata.kernels.source.statements import Dialect, Statements
from lemmata_numeric.kernels.graphs.node import Node

_DIALECT = Dialect(
    long=lambda text: f'np.longdouble("{text}")',
    library=lambda name: f"np.{'arc' + name[1:] if name[:4] in ('asin', 'acos', 'atan') else name}",
    functions={
        "and": "&",
        "or": "|",
        "not": "~",
        "min": "np.minimum",
        "max": "np.maximum",
        "pow": "np.power",
        "least": "np.fmin",
    }
    | {"cases": "np.where", "select": "np.where", "true": "np.True_", "nan": "np.nan", "inf": "np.inf"}
    | {name: f"_{name}" for name in ("phi", "pick")},
    prefix="_",
)

_BINDERS = {"integrate": "_integrate(", "sum": "_series(np.add, ", "product": "_series(np.multiply, "}

_ALWAYS = """
def _inputs(*values):
    doubles = (np.ma.filled(np.asanyarray(x, dtype=np.float64), np.nan) for x in values)
    return np.broadcast_arrays(*(np.asarray(x, dtype=np.longdouble) for x in doubles))


def _output(value, *inputs):
    for x in inputs:
        value = np.where(np.isnan(x), np.nan, value)
    return np.asarray(value, dtype=np.float64)[()]


def _require(holds, assumption, *inputs):
    broken = ~holds & ~np.any(np.isnan(inputs), axis=0)
    if broken.any():
        place = f" at index {tuple(np.argwhere(broken)[0].tolist())}" if broken.ndim else ""
        raise ValueError(f"the assumption {assumption} fails{place}")
"""

_HELPERS = {
    "pick": '''
def _pick(first, first_size, second, second_size):
    """Of two equal forms, take the one whose terms are smaller, which has lost less to cancellation."""
    return np.where((second_size < first_size) | np.isnan(first_size), second, first)
''',
    "phi": '''
def _phi(order, z):
    """Return e^z less its first `order` Taylor terms, over z^order. It is 1/order! at 0."""
    near, far = np.ones_like(z), np.expm1(z) / z
    for k in range(order + 26, order, -1):
        near = 1 + near * z / k
    for k in range(1, order):
        far = (far - np.longdouble(1) / math.factorial(k)) / z
    return np.where(np.abs(z) < 2, near / math.factorial(order), far)
''',
    "series": '''
def _series(combine, term, low, high, *inputs):
    """Add or multiply the terms from `low` to `high`. NaN unless those are whole, and the terms are 0 or more."""
    low, high, *inputs = np.broadcast_arrays(low, high, *inputs)
    good = (low == np.floor(low)) & (high == np.floor(high)) & (high - low >= -1) & (high - low < 1e6)
    total = np.where(good, np.longdouble(combine.identity), np.nan)
    for step in range(int(np.max(high - low, where=good, initial=-1)) + 1):
        total = np.where(low + step <= high, combine(total, term(*inputs, low + step)), total)
    return total
''',
    "integral": '''
def _integrate(integrand, low, high, *inputs):
    """Halve the part of the range with the largest error, until none matters. NaN if that never happens."""
    low, high, *inputs = np.broadcast_arrays(low, high, *inputs)
    total, error, mass = map(np.array, _panel(integrand, low, high, *inputs))
    for index in map(tuple, np.argwhere(error > 1e-14 * mass)):
        own = [x[index] for x in inputs]
        panels = np.array([[low[index], high[index], total[index], error[index], mass[index]]])
        while len(panels) < 256 and panels[:, 3].sum() > 1e-14 * panels[:, 4].sum():
            worst = panels[:, 3].argmax()
            a, b = panels[worst, :2]
            ends = np.array([a, (a + b) / 2]), np.array([(a + b) / 2, b])
            halves = np.stack([*ends, *_panel(integrand, *np.broadcast_arrays(*ends, *own))], axis=1)
            panels = np.concatenate([np.delete(panels, worst, axis=0), halves])
        total[index], error[index], mass[index] = panels[:, 2:].sum(axis=0)
    return np.where(error <= 1e-9 * mass, total, np.nan)


def _panel(integrand, low, high, *inputs):
    """Return the tanh-sinh rule's value, its difference from the rule with half the nodes, and its size."""
    steps = np.arange(-128, 129, dtype=np.longdouble) / 32
    shares = 1 / (1 + np.exp(3 * np.sinh(np.abs(steps))))
    weights = 3 * np.cosh(steps) * shares * (1 - shares) / 32
    low, high, *inputs = (x[..., None] for x in (low, high, *inputs))
    total = gap = mass = 0
    for some in np.array_split(np.arange(len(steps)), min(len(steps), 1 + low.size // 100)):
        nodes = np.where(steps[some] < 0, low + (high - low) * shares[some], high - (high - low) * shares[some])
        terms = integrand(*inputs, nodes)
        terms = np.where(((nodes == low) | (nodes == high)) & ~np.isfinite(terms), 0, terms)
        terms = terms * (high - low) * weights[some]
        total, mass = total + terms.sum(axis=-1), mass + np.abs(terms).sum(axis=-1)
        gap = gap + (terms * (-1) ** some).sum(axis=-1)
    return total, np.abs(gap), mass
''',
}


def module(
    header: Sequence[str], functions: Sequence[str], names: Sequence[str], plans: Sequence[Plan]
) -> str:
    helpers = [text for name, text in _HELPERS.items() if any(name in plan.operations for plan in plans)]
    for name, program in routines_of(plans):
        written = Statements([program], ["x"], _DIALECT, {})
        steps = "".join(f"    {target} = {text}\n" for target, text in written.assignments)
        helpers.append(f"def _{name}(x):\n    x = np.longdouble(x)\n{steps}    return {written.results[0]}")
    imports = "import math\n\n" * any("math." in text for text in helpers) + "import numpy as np"
    listed = "".join(f'    "{name}",\n' for name in names)
    top = f"{_docstring(header, '')}\n\n{imports}\n\n__all__ = [\n{listed}]"
    return "\n\n\n".join(part.strip("\n") for part in (top, *functions, _ALWAYS, *helpers)) + "\n"


def function(name: str, args: Sequence[str], plan: Plan, description: Sequence[str]) -> str:
    listed, after = ", ".join(args), "".join(f", {arg}" for arg in args)
    calls = {integral.part: f"_{name}_integral_{k}" for k, integral in enumerate(plan.integrals, start=1)}

    def body(outputs: Sequence[Node], names: Sequence[str] = args) -> tuple[list[str], list[str]]:
        written = Statements(outputs, names, _DIALECT, calls)
        return [f"    {target} = {text}" for target, text in written.assignments], written.results

    lines = ['@np.errstate(all="ignore")', f"def {name}({listed}):", _docstring(description, "    ")]
    if args:
        lines.append(f"    {listed}{',' * (len(args) == 1)} = _inputs({listed})")
    special = [part for limit in plan.limits for part in (limit.where, limit.value)]
    for text, check in plan.checks:
        steps, (holds,) = body([check])
        lines += [*steps, f"    _require({holds}, {text!a}{after})"]
    steps, (value, *limits) = body([plan.value, *special])
    lines += steps
    if plan.limits:
        lines.append(f"    v0 = {value}")
        value = "v0"
    for limit, where, own in zip(plan.limits, limits[::2], limits[1::2], strict=True):
        lines += [f"    # {line}" for line in lines_of([limit.text])]
        lines.append(f"    v0 = np.where({where}, {own}, v0)")
    lines.append(f"    return _output({value}{after})")
    for integral in plan.integrals:
        call = calls[integral.part]
        steps, (low, high) = body([integral.low, integral.high])
        lines += [
            "",
            "",
            f"def {call}({listed}):",
            *steps,
            f"    return {_BINDERS[integral.kind]}{call}_height, {low}, {high}{after})",
        ]
        steps, (height,) = body([integral.integrand], [*args, "v0"])
        lines += ["", "", f"def {call}_height({', '.join([*args, 'v0'])}):", *steps, f"    return {height}"]
    return "\n".join(lines)


def _docstring(paragraphs: Sequence[str], indent: str) -> str:
    first, *rest = (line.replace("\\", "\\\\") for line in lines_of(paragraphs))
    return "\n".join([f'{indent}"""{first}', *((indent + line).rstrip() for line in rest), f'{indent}"""'])
