"""Audit files as a user writes them."""

import textwrap

import pytest

import lemmata
from lemmata.cli.main import main

MODEL = r"""
from lemmata import SDE, Audit, minimize
paper = Audit("toy", assume=[r"\sigma > 0", "a > 0"])
t, x, u, W, a, b, sigma, x0, T = paper.symbols(r"t x u W a b \sigma x_0 T")
rate = SDE(drift={x: a * (b - x)}, diffusion={x: [sigma]}, time=t, noise=[W])
mean = rate.moment(x, start={x: x0})
paper.let("X(t)", x)
paper.let("W(t)", W)
"""


@pytest.fixture
def run(tmp_path):
    def run(text, **options):
        path = tmp_path / "my audit.py"
        path.write_text(MODEL + textwrap.dedent(text), encoding="utf-8")
        return lemmata.audit(path, **options)

    return run


def verdicts(result):
    return {(f.label, f.part) if f.part else f.label: (f.verdict, f.root) for f in result.findings}


def test_roots_are_told_from_slips_that_follow_from_them(run):
    result = run(r"""
        paper.state("1", r"dX = a(b - X) dt + \sigma dW")
        paper.claim("2", r"m = b + (x_0 + b) e^{-at}", equals=mean, using=["1"])
        m, = paper.symbols("m")
        paper.claim("3", r"q = 2b + 2(x_0 + b) e^{-at}", equals=2 * mean, using=["2"], step=lambda p: 2 * p["2"].rhs)
        paper.let(m, mean)
        paper.claim("4", r"m - b = x_0 e^{-at} + b e^{-at}", using=["2"])
        paper.claim("5", r"m = b + (x_0 + b) e^{at}", using=["2"])
        paper.claim("6", r"m = x_0 e^{-at} + b(1 - e^{-at})", using=["2"])
        paper.claim("7", r"m = b")
    """)
    assert verdicts(result) == {
        "1": ("definition", None),
        "2": ("refuted", True),
        "3": ("refuted", False),
        "4": ("refuted", False),
        "5": ("refuted", True),
        "6": ("proved", None),
        "7": ("refuted", None),
    }
    assert result.select("4").findings[0].inherits == ("2",)


def test_an_sde_is_judged_term_by_term(run):
    result = run(r"""
        paper.claim("1", r"dX^2(t) = [2a X(t)(b - X(t))] dt + 2\sigma X(t) dW(t)", same_as=rate.equation(x**2))
    """)
    assert verdicts(result) == {("1", "dt"): ("refuted", None), ("1", "dW"): ("proved", None)}


def test_an_equation_may_be_rearranged_and_scaled_but_not_changed(run):
    result = run(r"""
        (V,) = paper.functions("V", of=(t, x))
        steered = SDE(drift={x: u}, diffusion={x: [sigma]}, time=t)
        hjb = minimize(x**2, steered, control=u, horizon=T, value=V, running=u**2)
        paper.claim("1", r"V_x^2 - 4V_t = 2\sigma^2 V_{xx}", same_as=hjb.reduced)
        paper.claim("2", r"V_x^2 - 4V_t = \sigma^2 V_{xx}", same_as=hjb.reduced)
        paper.claim("3", r"0 = 0", same_as=hjb.reduced)
        paper.claim("4", r"-V_t = \min_u \{u V_x + u^2\} + \frac{1}{2}\sigma^2 V_{xx}", same_as=hjb.equation)
        paper.claim("5", r"-V_t = \max_u \{u V_x + u^2\} + \frac{1}{2}\sigma^2 V_{xx}", same_as=hjb.equation)
        paper.claim("6", r"-V_t = \min_x \{u V_x + u^2\} + \frac{1}{2}\sigma^2 V_{xx}", same_as=hjb.equation)
    """)
    found = [finding.verdict for finding in result.findings]
    assert found == ["proved", "refuted", "refuted", "proved", "undecided", "undecided"]


def test_one_wrong_side_of_a_chain_costs_one_refutation(run):
    result = run(r"""
        paper.claim("1", r"(a+b)^2 = a^2 + b^2 = a^2 + 2ab + b^2")
        paper.claim("2", r"m = b + x_0 e^{-at} = e^{-at}(x_0 + b e^{at})", equals=mean)
    """)
    assert verdicts(result) == {
        ("1", "link 1"): ("refuted", None),
        ("1", "link 2"): ("proved", None),
        ("2", "link 1"): ("refuted", None),
        ("2", "link 2"): ("refuted", False),
    }


def test_a_mistyped_definition_is_a_root_only_if_mending_it_saves_a_formula(run):
    result = run(r"""
        paper.define("1", r"g = x_0 + b", meant=r"g = x_0 - b")
        paper.define("2", r"h = a + b", meant=r"h = a - b")
        paper.claim("3", r"m = b + g e^{-at}", equals=mean)
        paper.claim("4", r"m = b + g e^{at}", equals=mean, using=["1"])
    """)
    found = verdicts(result)
    assert (found["1"], found["2"], found["3"]) == (
        ("refuted", True),
        ("definition", None),
        ("refuted", False),
    )
    assert found["4"] == ("refuted", True)


def test_a_section_keeps_its_meanings_and_assumptions_to_itself(run):
    result = run(r"""
        part = paper.section()
        part.assume("b > 0", added=True)
        part.claim("1", r"|b| = b")
        paper.claim("2", r"|b| = b")
    """)
    assert [finding.verdict for finding in result.findings] == ["proved", "refuted"]
    assert result.findings[0].added == ("b > 0",)


def test_print_that_cannot_be_read_is_unread_unless_a_reading_is_stated(run):
    result = run(r"""
        paper.claim("1", r"1/2a = \frac{a}{2}")
        paper.claim("2", r"1/2a = \frac{a}{2}", reading=r"(1/2)a = \frac{a}{2}")
    """)
    assert [(f.verdict, f.reading is None) for f in result.findings] == [("unread", True), ("proved", False)]


def test_a_claim_that_hangs_crashes_or_raises_costs_only_its_own_finding(run):
    result = run(
        """
        import os, time
        paper.claim("1", "m = a", equals=lambda: time.sleep(600))
        paper.claim("2", "m = a", equals=lambda: os.abort())
        paper.claim("3", "m = a", equals=lambda: 1 / 0)
        paper.claim("4", "m = a", equals=lambda: print("noise") or a)
        """,
        timeout=4,
    )
    assert [finding.verdict for finding in result.findings] == ["undecided"] * 3 + ["proved"]
    for finding, cause in zip(result.findings, ["time limit", "crashed", "ZeroDivisionError"], strict=False):
        assert cause in finding.reason


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("paper.claim('1', 'a = k')", r"(?s)my audit.py, line 9: .*k.* declared"),
        ("paper.claim('1', 'a = a', using=['7'])", "line 9: no earlier formula has the label '7'"),
        ("paper.claim('1', 'a = a', assume=['a < 0'])", "line 9: the assumptions are contradictory"),
        ("missing + 1", "line 9: NameError: name 'missing' is not defined"),
        ("def (", "line 9: invalid syntax"),
        ("raise SystemExit", "line 9: SystemExit"),
        ("del paper", "holds no audit"),
    ],
)
def test_an_error_in_the_file_names_its_line_and_its_cause(run, text, message):
    with pytest.raises(lemmata.InputError, match=message):
        run(text)


def test_a_file_and_its_neighbours_are_read_again_after_an_edit(run, tmp_path):
    for power, verdict in ((2, "proved"), (3, "refuted")):
        (tmp_path / "constants.py").write_text(f"POWER = {power}")
        result = run("from constants import POWER; paper.claim('1', 'm = a^2', equals=a**POWER)")
        assert result.findings[0].verdict == verdict


def test_a_published_kernel_has_the_definitions_put_in(run):
    result = run("""
        k = paper.define("1", "k = 2a")
        paper.kernel("doubled", k * b, [a, b])
    """)
    assert result.kernels["doubled"](3.0, 5.0) == 30.0
    with pytest.raises(KeyError, match="there are: doubled"):
        result.kernels["other"]


def test_an_audit_that_checks_nothing_does_not_pass(tmp_path, capsys):
    (tmp_path / "empty.py").write_text(MODEL)
    assert main(["audit", str(tmp_path / "empty.py")]) == 2
    assert "states nothing to check" in capsys.readouterr().err


def test_a_file_that_is_named_without_its_suffix_is_suggested(tmp_path, monkeypatch):
    (tmp_path / "bond.py").write_text(MODEL)
    monkeypatch.chdir(tmp_path)
    with pytest.raises(lemmata.InputError, match=r"did you mean bond\.py"):
        lemmata.audit("bond")


def test_a_slip_is_inherited_through_a_name_that_was_never_declared(run):
    result = run(r"""
        paper.claim("1", r"m^* = b + x_0 e^{-at}", equals=mean)
        paper.claim("2", r"a m^* = ab + a x_0 e^{-at}", equals=a * mean, using=["1"])
    """)
    assert verdicts(result) == {"1": ("refuted", None), "2": ("refuted", False)}


def test_a_deferred_value_is_derived_only_for_what_follows_it_and_may_be_replaced(run):
    result = run("""
        paper.claim("1", "a = a")
        part = paper.section()
        part.let("m", lambda: 1 / 0)
        part.state("2", "m = a")
        part.claim("3", "m = a")
        part.let("m", lambda: mean)
        part.let("A(t)", lambda: a * t**2)
        part.claim("4", "m = b + (x_0 - b) e^{-at}")
        part.claim("5", "A'(T) = aT")
        part.kernel("rate", "A'(t)", [a, t])
    """)
    assert [f.outcome for f in result.findings] == [
        "proved",
        "definition",
        "internal error",
        "proved",
        "refuted",
    ]
    assert result.kernels["rate"](3.0, 5.0) == 30.0
