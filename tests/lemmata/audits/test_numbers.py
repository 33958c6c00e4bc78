import pytest
from sympy import exp

from lemmata import Audit, Estimate, InputError, OutOfReach
from lemmata.audits.entry import Options


@pytest.fixture
def paper():
    return Audit("sample", assume=["T > 0"])


@pytest.fixture
def names(paper):
    return paper.symbols("r T")


def judged(paper, **options):
    return paper.record.entries[-1].judge(Options(**options))


def test_each_cell_rounds_truncates_or_differs(paper, names):
    r, T = names
    text = """
        T  | growth | gain  | seconds
        10 | 1.65   | 64%   | 0.3
        20 | 2.71   | 172%  | 0.7
        40 | 7.40   | -     |
    """
    paper.table("Table 1", text, given=[T], columns=[exp(r * T), r"e^{rT} - 1", None], at={r: "5%"})
    findings = judged(paper)
    assert [(f.part, f.verdict, f.cell.agreement) for f in findings] == [
        ("T = 10, growth", "proved", "rounds"),
        ("T = 10, gain", "proved", "truncates"),
        ("T = 20, growth", "proved", "truncates"),
        ("T = 20, gain", "proved", "rounds"),
        ("T = 40, growth", "refuted", "differs"),
    ]
    wrong = findings[-1]
    assert (wrong.cell.row, wrong.cell.column, wrong.correction, wrong.root) == (2, 1, "7.38906", None)
    assert wrong.witness.at == {"r": "1/20", "T": "40"}
    assert findings[1].cell.computed == "64.8721%"
    assert paper.record.entries[-1].table.rows[2] == ("40", "7.40", "-", "")


def test_a_markdown_table_whose_labels_set_parameters(paper, names):
    r, T = names
    text = "| case | value |\n|---|---|\n| r = 0.1 | 1 |\n| T = 30 | 1.5 |\n| base | 0.5 |"
    paper.table("Table 2", text, columns=[r * T], at={r: 0.05, T: 10})
    assert [f.verdict for f in judged(paper)] == ["proved"] * 3


def test_a_wrong_number_is_inherited_only_if_the_printed_formula_gives_it(paper, names):
    r, T = names
    paper.claim("4", r"G = e^{2rT}", equals=exp(r * T))
    own = {"at": {r: "0.05", T: 10}, "from_printed": lambda printed: printed["4"].rhs, "using": ["4"]}
    outcomes = []
    for text in ("2.718", "3.141", "1.649"):
        paper.number("Section 5", text, exp(r * T), **own)
        (finding,) = judged(paper)
        outcomes.append((finding.verdict, finding.root, finding.cell.from_printed))
    assert outcomes == [("refuted", False, "2.71828"), ("refuted", True, "2.71828"), ("proved", None, "")]


def test_the_finding_names_the_value_that_reproduces_a_figure(paper, names):
    r, T = names
    text = "r | value\n0.2 | 6.0\n0.33 | 10.0\n0.4 | 10.0"
    paper.table("Table 3", text, given=[r], columns=[r * T], at={T: 30}, instead={r: "1/3"})
    plain, other, wrong = judged(paper)
    assert (plain.verdict, plain.added) == ("proved", ())
    assert (other.verdict, other.added) == ("proved", (r"r = \frac{1}{3}",))
    assert "r = 1/3" in other.reason
    assert "the stated r = 0.33 gives 9.9" in other.reason
    assert wrong.verdict == "refuted"


def test_a_defined_symbol_may_be_given_its_own_value(paper, names):
    r, T = names
    beta = paper.define("2", r"\beta = \frac{r}{T}")
    for at in ({beta: "0.25"}, {r: 1, T: 4}, {r: T / 4, T: 3}):
        paper.number("Section 1", "0.50", 2 * beta, at=at)
        assert judged(paper)[0].verdict == "proved"


def test_sampling_noise_is_no_slip_and_many_cells_get_more_room(paper, names):
    def run():
        return Estimate(5.0, 0.001, "simulation", noise=0.1)

    verdicts = []
    for text, among in [("5.300", 0), ("5.380", 0), ("5.380", 45), ("5.500", 45)]:
        paper.number("Section 6", text, run, numerical=True, among=among)
        verdicts += [(f.verdict, f.basis) for f in judged(paper)]
    assert [verdict for verdict, _ in verdicts] == ["supported", "refuted", "supported", "refuted"]
    assert {basis for _, basis in verdicts} == {"simulation"}


def test_a_callable_is_told_its_place_and_may_give_up(paper, names):
    def solved(place):
        if place[names[1]] > 20 and not place.fine:
            raise OutOfReach("the grid does not converge")
        return Estimate(float(place.printed("T", place.index)) / 10, 0.001, "grid")

    text = "T | V\n10 | 1.002\n20 | 2.004\n30 | 3.000"
    paper.table("Table 4", text, given=["T"], columns=solved, numerical=True, note={"20": "coarse"})
    findings = judged(paper)
    assert [f.verdict for f in findings] == ["supported", "refuted", "undecided"]
    assert [f.note for f in findings] == [None, "coarse", None]
    assert findings[2].reason == "The grid does not converge."
    assert judged(paper, fine=True)[2].verdict == "supported"
    assert {f.verdict for f in judged(paper, numerical=False)} == {"undecided"}


@pytest.mark.parametrize(
    ("reference", "at"),
    [("1/r", {"r": 0}), ("T", {"T": -1}), (lambda: Estimate(float("nan"), 0.1, "grid"), {})],
    ids=["pole", "outside the assumptions", "nan"],
)
def test_a_value_that_does_not_exist_refutes_nothing(paper, names, reference, at):
    paper.number("Section 1", "1", reference, at=at)
    assert judged(paper)[0].verdict == "undecided"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("T | V", {}, "at least one row"),
        ("T | V\n1 | 2 | 3", {}, "row 1 has 3 cells"),
        ("T | V\n1 | n/a", {}, "row 1: 'n/a' is not a number"),
        ("T | V\n1 | 0,487", {}, "decimal comma"),
        ("T | V | W\n1 | 2 | 3", {}, "each of the 2 columns"),
        ("T | V\n1 | 2", {"note": {"X": "?"}}, "no row, column or cell"),
        ("T | V\n1 | 2", {"from_printed": ["(3)"]}, "is a function"),
        ("T | V\n1 | 2", {"at": [1]}, "mapping"),
    ],
)
def test_a_bad_table_is_refused_with_its_label(paper, names, text, options, message):
    with pytest.raises(InputError, match=f"Table 9: .*{message}"):
        paper.table("Table 9", text, given=["T"], columns=["T"], **options)
    assert paper.record.entries == []


def test_a_missing_value_and_a_bare_float_are_the_audit_s_fault(paper, names):
    paper.number("Section 1", "2", "rT", at={"T": 1}, part="gain")
    with pytest.raises(InputError, match="Section 1, gain: no value is given for r"):
        judged(paper)
    paper.number("Section 1", "2", lambda: 2.0)
    with pytest.raises(InputError, match="no error bar"):
        judged(paper)
