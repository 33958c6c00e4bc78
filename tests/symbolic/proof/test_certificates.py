"""The checker must reject an altered certificate, and each rule must refuse a goal that it does not prove."""

import ast
import copy
import functools
from pathlib import Path

import pytest
from sympy import Rational, S, exp, log, sqrt

import lemmata
from lemmata_symbolic.notation import symbol
from lemmata_symbolic.proof import certificate as checker
from lemmata_symbolic.proof.certificate.goals import Rejected
from lemmata_symbolic.proof.certificate.json_form import decode, encode
from lemmata_symbolic.proof.certificate.regions import ANY, NONNEGATIVE, POSITIVE
from lemmata_symbolic.proof.certificate.replay import RULES, Claim
from lemmata_symbolic.proof.certificate.signs import evident
from lemmata_symbolic.search.certificates.probe import observed

u, x, y = map(symbol, "uxy")
ZERO = S.Zero


@functools.cache
def _certificate(claim, *assume):
    return lemmata.verify(claim, assume=assume, timeout=600).certificate


def bernoulli():
    return copy.deepcopy(_certificate("(1+x)^a > 1 + a x", "x > 0", "a > 1"))


def steps(proofs):
    for step in proofs:
        yield step
        yield from steps(step.get("then", []))


def rule(certificate, name):
    return next(step for step in steps(certificate["proof"]) if step["rule"] == name)


def test_replay_says_what_the_certificate_proves():
    finding = lemmata.replay(bernoulli())
    assert (
        lemmata.verify(finding.printed, assume=finding.assumptions).certificate["claim"]
        == bernoulli()["claim"]
    )
    assert set(finding.assumptions) == {"x > 0", "a > 1"}
    assert any("ladder" in line.text for line in finding.proof)


ALTERATIONS = {
    "relation": lambda c: c["claim"].__setitem__(1, "<"),
    "right side": lambda c: c["claim"].__setitem__(2, ["+", "1/1000", c["claim"][2]]),
    "lost assumption": lambda c: c["assume"].pop(),
    "wider domain": lambda c: c.update(assume=[["x", ">", "0"], ["a", ">", "1/2"]]),
    "closed end": lambda c: c.update(assume=[["x", ">", "0"], ["a", ">=", "1"]]),
    "empty domain": lambda c: c["assume"].append(["x", "<", "-1"]),
    "lost goal": lambda c: c["proof"].pop(0),
    "no proof": lambda c: c.update(proof=[{"rule": "signs"}] * len(c["proof"])),
    "rate": lambda c: rule(c, "ladder")["rates"].__setitem__(0, "1000"),
    "lost rung": lambda c: (rule(c, "ladder")["rates"].pop(), rule(c, "ladder")["then"].pop()),
    "strict premise": lambda c: rule(c, "ladder").update(strict=0),
    "no strict premise": lambda c: rule(c, "ladder").update(strict=None),
    "end": lambda c: rule(c, "ladder").update(end="high"),
    "unknown rule": lambda c: rule(c, "ladder").update(rule="obvious"),
    "unknown argument": lambda c: rule(c, "ladder").update(trust=True),
    "code": lambda c: c["claim"].__setitem__(0, ["__import__", "os"]),
    "format": lambda c: c.update(format=2),
    "shape": lambda c: c.update(proof="signs"),
}


@pytest.mark.parametrize("name", ALTERATIONS)
def test_an_altered_certificate_is_rejected(name):
    certificate = bernoulli()
    ALTERATIONS[name](certificate)
    with pytest.raises(lemmata.InputError, match="does not prove its claim"):
        lemmata.replay(certificate)


@pytest.mark.parametrize(
    "change", [{"equals": ["log", ["+", "2", "x"]]}, {"new": "x"}, {"equals": "1"}, {"new": "2"}]
)
def test_an_altered_change_of_variable_is_rejected(change):
    certificate = copy.deepcopy(_certificate(r"\ln(1+x) > \frac{x}{1+x}", "x > 0"))
    rule(certificate, "change").update(change)
    with pytest.raises(lemmata.InputError):
        lemmata.replay(certificate)


def test_altered_cuts_are_rejected():
    certificate = copy.deepcopy(_certificate(r"e^x - \ln x > 2.33", r"0.1 \leq x \leq 2"))
    cuts = rule(certificate, "enclosures")["cuts"]
    for altered in ([], cuts[::-1], [*cuts, "5"]):
        rule(certificate, "enclosures")["cuts"] = altered
        with pytest.raises(lemmata.InputError):
            lemmata.replay(certificate)


def test_what_is_not_a_certificate_is_bad_input():
    with pytest.raises(lemmata.InputError, match="not NoneType"):
        lemmata.replay(None)


def goal(expr, relation, *conditions):
    return Claim((expr, relation, ZERO), tuple((c.lhs, c.rel_op, c.rhs) for c in conditions)).goals()[-1]


FALSE_GOALS = {
    "a split covers its point": (goal(x**2, ">"), "split", {"variable": x, "at": ZERO}),
    "a square is only weakly positive": (goal((x - y) ** 2, ">"), "discriminant", {"on": x}),
    "a negative quadratic": (goal(-(x**2) - 1, ">"), "discriminant", {"on": x}),
    "a factor of even power": (goal((x - 1) ** 2, ">"), "factors", {"signs": [">="]}),
    "a root loses negative values": (goal(x, ">="), "change", {"variable": x, "new": u, "equals": sqrt(x)}),
    "a square is not one to one": (goal(x, ">="), "change", {"variable": x, "new": u, "equals": x**2}),
    "a scale may vanish": (goal(y**2, ">"), "change", {"variable": x, "new": u, "equals": x * y}),
    "squaring a negative side": (
        goal(-x - 1, ">", x > 0),
        "comparison",
        {"part": -x - 2, "through": "power", "power": 2},
    ),
    "a ladder across a pole": (
        goal(1 / (1 - x), ">", x > 0),
        "ladder",
        {"variable": x, "end": "low", "rates": [ZERO], "strict": 0},
    ),
    "a rate with a pole": (
        goal(1 - x, ">", x > 0),
        "ladder",
        {"variable": x, "end": "low", "rates": [1 / (x - 1)], "strict": 0},
    ),
    "a closed end": (
        goal(x, ">", x >= 0),
        "ladder",
        {"variable": x, "end": "low", "rates": [ZERO], "strict": 1},
    ),
    "a negative divisor": (
        goal(-x, ">", x > 0),
        "ladder",
        {"variable": x, "end": "low", "rates": [ZERO], "strict": 1, "over": S(-1)},
    ),
    "a kink": (goal(abs(x) - 1, ">=", x > -1, x < 1), "concavity", {"variable": x}),
    "a chord's closed end": (goal(x - x**2, ">", x >= 0, x < 1), "concavity", {"variable": x, "strict": 2}),
    "not a critical point": (goal(x**2 - 1, ">"), "minimum", {"variable": x, "at": S(2), "convex": True}),
    "a fact hides part of the way": (
        goal(1 - x**2, ">", x > 0, x**2 + y**2 > 4),
        "ladder",
        {"variable": x, "end": "low", "rates": [ZERO], "strict": 0},
    ),
    "one order is not all": (goal(y - x, ">=", x > 0, y > 0), "order", {"variables": [x, y]}),
    "a real is not whole": (goal(x**2 - x, ">=", x >= 0), "first integer", {"variable": x}),
    "an undefined part": (goal(x, ">="), "sum", {"part": sqrt(x)}),
    "a dip": (
        goal((x - 1) ** 2 - Rational(1, 10**9), ">", x > 0, x < 2),
        "enclosures",
        {"variable": x, "cuts": [S.One]},
    ),
}


@pytest.mark.parametrize("name", FALSE_GOALS)
def test_a_rule_on_a_false_goal_refuses_or_leaves_a_false_goal(name):
    false, name, arguments = FALSE_GOALS[name]
    try:
        goals = RULES[name](false, **arguments)
    except (Rejected, lemmata.OutOfReach):
        return
    assert any(not observed(part.expr, part.region) <= part.wanted or vanishes(part) for part in goals)


def vanishes(part):
    """Whether a strict goal is zero at a simple point of its region."""
    points = [dict.fromkeys(part.variables, value) for value in (ZERO, S.One)]
    inside = [
        p for p in points if all(part.region[name].cut(value, frozenset({0})) for name, value in p.items())
    ]
    return part.strict and any(part.expr.xreplace(point) == 0 for point in inside)


@pytest.mark.parametrize(
    ("expr", "conditions", "signs"),
    [
        (x**2 - x + 1, [], POSITIVE),
        (x**2 - 2 * x + 1, [], NONNEGATIVE),
        (x**3 - 3 * x + 1, [x > 0], ANY),
        (x * y + x, [x >= 0, y > 0], NONNEGATIVE),
        (exp(x) - 3, [x > log(3)], POSITIVE),
        (x - Rational(109861, 10**5), [x > log(3)], POSITIVE),
        (x - Rational(1098612288668110, 10**15), [x > log(3)], ANY),
    ],
)
def test_evident_signs_hold_every_true_sign(expr, conditions, signs):
    region = goal(expr, ">", *conditions).region
    assert evident(expr, region) == signs


def test_expressions_survive_the_encoding():
    expr = exp(-x / 3) * log(1 + y**2) - S.Pi * sqrt(abs(x)) + S.Exp1 * symbol("e")
    assert decode(encode(expr)) == expr


def test_the_checker_imports_nothing_from_the_search():
    for path in Path(checker.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("lemmata_symbolic"):
                assert node.module.startswith((checker.__name__, "lemmata_symbolic.notation")), path
