"""The reference claims get one verdict on all four ways in. A scan may only be more cautious."""

import json

from sympy import Expr
from sympy.core.function import AppliedUndef

from lemmata import Audit, InputError, verify
from lemmata.audits.entry import Options
from lemmata.cli.main import main
from lemmata.documents.loader import load
from lemmata.inference.plan import plan
from lemmata.judge.questions import WORST_FIRST
from lemmata.paper.declarations import names_on
from lemmata.paper.lone import paper_of
from lemmata.scanner.policy.verdict import verdict_on
from lemmata_symbolic.latex.parser.reader import read

EVERY = 9


def worst(verdicts):
    return min(verdicts, key=(*WORST_FIRST, "unread").index)


def by_command(case, capsys):
    options = [word for key in ("assume", "where") for text in case[key] for word in (f"--{key}", text)]
    main(["check", "--json", case["claim"], *options])
    return worst(finding["verdict"] for finding in json.loads(capsys.readouterr().out)["findings"])


def by_audit(case):
    """An audit declares its names, so they are declared here as `verify` infers them."""
    known = paper_of(case["claim"], case["assume"], case["where"])
    scope, paper = known.scope, Audit("claims")
    sides = [side for chain in read(case["claim"], scope).chains for side in chain.sides]
    for name in sorted(set(scope.symbols).union(*map(names_on, sides))):
        if (
            name not in scope.functions
            and f"{name}_" not in scope
            and not scope.is_array(name)
            and name[0] != "_"
        ):
            paper.symbols(name)
    for name, call in scope.functions.items():
        if isinstance(call, AppliedUndef):
            paper.functions(name, of=call.args)
    if any(
        name.endswith("_") or not isinstance(call, AppliedUndef) for name, call in scope.functions.items()
    ):
        return None  # an audit cannot declare a process, Φ or Γ by name alone
    if any(name.endswith("_") and isinstance(each, Expr) for name, each in scope.symbols.items()):
        return None
    declarations = [text for text in case["assume"] if r"\in" in text]
    others = [text for text in case["assume"] if text not in declarations]
    paper.section(assume=declarations).claim("1", case["claim"], assume=others, where=case["where"])
    return worst(finding.verdict for finding in paper.record.entries[-1].judge(Options()))


def by_scan(case, path):
    text = "".join(f"Let \\[ {each} \\] " for each in case["where"])
    text += "".join(f"Let ${each}$. " for each in case["assume"])
    path.write_text(f"{text}Then \\[ {case['claim']} \\]", encoding="utf-8")
    items = plan(load(path), "claim")
    last = [item for item in items if item.equation is items[-1].equation]
    return [verdict_on(item.case, item.finding) if item.case else item.finding for item in last]


def test_four_ways_in_give_one_verdict(cases, capsys, tmp_path):
    listed = [*cases("faults.json")["claims"], *cases("claims.json")["claims"]]
    listed += [
        {"where": [], **case} for name in ("identities", "inequalities") for case in cases(f"{name}.json")
    ]
    differences, compared = [], 0
    for case in listed[::EVERY]:
        try:
            finding = verify(case["claim"], case["assume"], case["where"], timeout=2)
        except InputError:
            continue
        if "time limit" in finding.reason:
            continue  # the sample is to stay fast
        verdict = finding.verdict
        others = {"check": by_command(case, capsys), "audit": by_audit(case)}
        compared += others["audit"] is not None
        if set(others.values()) - {verdict, None}:
            differences.append((case["claim"], verdict, others))
        scanned = by_scan(case, tmp_path / "claim.tex")
        if all(f.verdict in ("proved", "supported") and not f.added for f in scanned):
            if WORST_FIRST.index(worst(f.verdict for f in scanned)) > WORST_FIRST.index(verdict):
                differences.append((case["claim"], verdict, "scan", "holds"))
        elif verdict != "refuted" and {"refuted", "suspect"} & {f.verdict for f in scanned}:
            differences.append((case["claim"], verdict, "scan", "accuses"))
    assert differences == []
    assert compared >= 100 // EVERY
