"""Exported kernels as C99 that needs only <math.h>."""

import re
from collections.abc import Sequence

from lemmata.kernels.source.names import lines_of
from lemmata.kernels.source.plan import Plan, routines_of
from lemmata.kernels.source.statements import Dialect, Statements
from lemmata_numeric.kernels.graphs.node import BINDERS, Node, in_order

_DIALECT = Dialect(
    long=lambda text: f"{text}L" if "." in text else f"{text}.0L",
    library=lambda name: f"{name}l",
    functions={"and": "&&", "or": "||", "not": "!", "abs": "fabsl", "least": "fminl"}
    | {"cases": "lm_where", "select": "lm_where", "true": "1", "nan": "NAN", "inf": "INFINITY"}
    | {name: f"lm_{name}" for name in ("phi", "pick", "min", "max")},
    prefix="lm_",
)

_HELPERS = {
    "pick": """
/* Of two equal forms, take the one whose terms are smaller, which has lost less to cancellation. */
static lm_real lm_pick(lm_real first, lm_real first_size, lm_real second, lm_real second_size)
{
    return second_size < first_size || isnan(first_size) ? second : first;
}
""",
    "phi": """
/* e^z less its first `order` Taylor terms, over z^order. It is 1/order! at 0. */
static lm_real lm_phi(int order, lm_real z)
{
    lm_real value = 1, term = 1;
    if (fabsl(z) < 2) {
        for (int k = order + 26; k > order; k--) value = 1 + value * z / k;
        for (int k = 2; k <= order; k++) value /= k;
        return value;
    }
    value = expm1l(z) / z;
    for (int k = 1; k < order; k++) value = (value - (term /= k)) / z;
    return value;
}
""",
    "min": "static lm_real lm_min(lm_real a, lm_real b) { return a < b || isnan(a) ? a : b; }",
    "max": "static lm_real lm_max(lm_real a, lm_real b) { return a > b || isnan(a) ? a : b; }",
    "where": "static lm_real lm_where(int condition, lm_real a, lm_real b) { return condition ? a : b; }",
    "height": "typedef lm_real (*lm_height)(const lm_real *inputs, lm_real x);",
    "series": """
/* Add or multiply the terms from low to high. NAN unless those are whole, and the terms are 0 or more. */
static lm_real lm_series(int multiply, lm_height term, const lm_real *inputs, lm_real low, lm_real high)
{
    lm_real total = multiply;
    if (!(low == floorl(low) && high == floorl(high) && high - low >= -1 && high - low < 1e6)) return NAN;
    for (long k = 0; k <= high - low; k++)
        total = multiply ? total * term(inputs, low + k) : total + term(inputs, low + k);
    return total;
}
""",
    "integral": """
typedef struct { lm_real low, high, total, error, mass; } lm_part;

/* The tanh-sinh rule's value, its difference from the rule with half the nodes, and its size. */
static lm_part lm_panel(lm_height height, const lm_real *inputs, lm_real low, lm_real high)
{
    lm_part part = {low, high, 0, 0, 0};
    for (int k = -128; k <= 128; k++) {
        const lm_real step = k / 32.0L, share = 1 / (1 + expl(3 * sinhl(fabsl(step))));
        const lm_real x = k < 0 ? low + (high - low) * share : high - (high - low) * share;
        const lm_real term = (high - low) * 3 * coshl(step) * share * (1 - share) / 32 * height(inputs, x);
        if ((x == low || x == high) && !isfinite(term)) continue;
        part.total += term, part.error += k % 2 ? -term : term, part.mass += fabsl(term);
    }
    part.error = fabsl(part.error);
    return part;
}

/* Halve the part of the range with the largest error, until none matters. NAN if that never happens. */
static lm_real lm_integrate(lm_height height, const lm_real *inputs, lm_real low, lm_real high)
{
    lm_part parts[256];
    parts[0] = lm_panel(height, inputs, low, high);
    for (int count = 1;; count++) {
        lm_real total = 0, error = 0, mass = 0;
        int worst = 0;
        for (int k = 0; k < count; k++) {
            total += parts[k].total, error += parts[k].error, mass += parts[k].mass;
            if (parts[k].error > parts[worst].error) worst = k;
        }
        if (count == 256 || !(error > 1e-14L * mass)) return error <= 1e-9L * mass ? total : NAN;
        const lm_real a = parts[worst].low, b = parts[worst].high;
        parts[worst] = lm_panel(height, inputs, a, (a + b) / 2);
        parts[count] = lm_panel(height, inputs, (a + b) / 2, b);
    }
}
""",
}

_BINDERS = {"integrate": "lm_integrate(", "sum": "lm_series(0, ", "product": "lm_series(1, "}
_SERVES = {"where": {"cases", "select"}, "height": BINDERS}
_HEIGHT = """
static lm_real {call}_at(const lm_real *inputs, lm_real x)
{{
    (void)inputs;
    return {call}_height({inputs}x);
}}
"""
_INTEGRAL = """
    const lm_real lm_inputs[] = {{{inputs}0}};
    return {binder}{call}_at, lm_inputs, {low}, {high});
"""


def module(
    header: Sequence[str], functions: Sequence[str], names: Sequence[str], plans: Sequence[Plan]
) -> str:
    routines = routines_of(plans)
    operations = {part.op for part in in_order(*(each.program for each in routines))}
    operations = operations.union(*(plan.operations for plan in plans))
    helpers = [text for name, text in _HELPERS.items() if operations & _SERVES.get(name, {name})]
    for name, program in routines:
        written = Statements([program], ["x"], _DIALECT, {})
        steps = [f"    const lm_real {target} = {text};" for target, text in written.assignments]
        helpers.append(_static(f"lm_{name}", ["x"], [*steps, f"    return {written.results[0]};"]))
    parts = (_comment(header), "#include <math.h>", "typedef long double lm_real;", *helpers, *functions)
    return "\n\n".join(part.strip("\n") for part in parts) + "\n"


def function(name: str, args: Sequence[str], plan: Plan, description: Sequence[str]) -> str:
    calls = {integral.part: f"lm_{name}_integral_{k}" for k, integral in enumerate(plan.integrals, start=1)}

    def body(outputs: Sequence[Node], names: Sequence[str] = args) -> tuple[list[str], list[str]]:
        written = Statements(outputs, names, _DIALECT, calls)
        return [
            f"    const lm_real {target} = {text};" for target, text in written.assignments
        ], written.results

    parts = []
    for integral in plan.integrals:
        call, inner = calls[integral.part], [*args, "v0"]
        steps, (height,) = body([integral.integrand], inner)
        parts.append(_static(f"{call}_height", inner, [*steps, f"    return {height};"]))
        steps, (low, high) = body([integral.low, integral.high])
        parts.append(
            _HEIGHT.format(call=call, inputs="".join(f"inputs[{k}], " for k in range(len(args)))).strip()
        )
        loop = _INTEGRAL.format(
            binder=_BINDERS[integral.kind],
            call=call,
            low=low,
            high=high,
            inputs="".join(f"{arg}, " for arg in args),
        )
        parts.append(_static(call, args, [*steps, loop.strip("\n")]))
    special = [part for limit in plan.limits for part in (limit.where, limit.value)]
    steps, (value, *rest) = body([plan.value, *special, *(check for _, check in plan.checks)])
    lines = [f"    if ({' || '.join(f'isnan({arg})' for arg in args)}) return NAN;"] if args else []
    lines += [*steps, *(f"    if (!({holds})) return NAN;" for holds in rest[len(special) :])]
    for limit, where, own in zip(plan.limits, rest[::2], rest[1::2], strict=False):
        lines += [f"    /* {line} */" for line in lines_of([limit.text])]
        lines.append(f"    if ({where}) return {own};")
    parts.append(_static(f"lm_{name}_value", args, [*lines, f"    return {value};"]))
    call = f"lm_{name}_value({', '.join(args)})"
    public = f"double {name}({_parameters('double', args)})\n{{\n    return (double){call};\n}}"
    return "\n\n".join([*parts, f"{_comment(description)}\n{public}"])


def _static(name: str, args: Sequence[str], lines: Sequence[str]) -> str:
    words = set(re.findall(r"\w+", "\n".join(lines)))
    unused = [f"    (void){arg};" for arg in args if arg not in words]
    return "\n".join([f"static lm_real {name}({_parameters('lm_real', args)})", "{", *unused, *lines, "}"])


def _parameters(kind: str, args: Sequence[str]) -> str:
    return ", ".join(f"{kind} {arg}" for arg in args) or "void"


def _comment(paragraphs: Sequence[str]) -> str:
    return "\n".join(["/*", *(f" * {line}".rstrip() for line in lines_of(paragraphs)), " */"])
