"""Højgaard and Vigna's Tables 1 to 3, and Vigna's Table 9."""

from dataclasses import replace
from functools import cache
from math import hypot
from types import SimpleNamespace

import pytest
from sympy import Max

from lemmata import SDE
from lemmata.audits.entry import Options
from lemmata.audits.loader import load
from lemmata_derivations.final_fund import Study
from lemmata_derivations.hojgaard_vigna_2007 import model, simulated

TABLES = [("hojgaard-vigna-2007", f"Table {number}") for number in (1, 2, 3)] + [("vigna-2011", "Table 9")]
CONDITIONAL = {f"mean shortfall, {column}" for column in ("mv-cut", "mv-not cut", "lifestyle")}


@cache
def entry(paper, label):
    return next(each for each in load(paper).record.entries if each.label == label and each.numerical)


@cache
def cells(paper, label):
    return {finding.part: finding for finding in entry(paper, label).judge(Options())}


def number(text):
    return float(text.replace("{,}", ".").replace(",", "."))


@pytest.mark.parametrize(("paper", "label"), TABLES)
def test_every_cell_is_judged_and_most_are_noise(paper, label):
    findings = cells(paper, label).values()
    verdicts = [finding.verdict for finding in findings]
    assert len(findings) == (36 if label == "Table 9" else 45)
    assert verdicts.count("supported") > 0.65 * len(verdicts)
    assert {finding.part for finding in findings if finding.verdict == "refuted"} <= CONDITIONAL
    assert all("another seed" in finding.reason for finding in findings if finding.verdict == "undecided")
    assert all(finding.basis == "simulation" and finding.note for finding in findings)
    spreads = [finding for finding in findings if finding.part.lower().startswith(("5th", "95th", "st"))]
    assert {finding.verdict for finding in spreads} == {"supported"}


@pytest.mark.parametrize("label", ["Table 1", "Table 2", "Table 3"])
def test_the_mean_shortfall_is_not_the_conditional_one_that_the_text_defines(label):
    found = cells("hojgaard-vigna-2007", label)
    verdicts = {found[part].verdict for part in CONDITIONAL}
    assert verdicts == ({"refuted", "undecided"} if label == "Table 3" else {"refuted"})
    assert all("average over all paths" in found[part].note for part in CONDITIONAL)


def test_the_simulation_confirms_the_closed_form_of_the_mean():
    mean = cells("hojgaard-vigna-2007", "Table 1")["mean, mv-not cut"].cell
    assert abs(float(mean.computed) - 6.945) < 3.5 * float(mean.error) < 0.03


def test_one_shift_of_the_random_stream_explains_table_2_as_its_notes_say():
    market, x = model.market, model.x
    drift = market.drift[x] - market.diffusion[x][0] * 7 / 200
    shifted = SDE(drift={x: drift}, diffusion=dict(market.diffusion), time=model.t)
    at = simulated.LOW | simulated.SETTINGS
    study = Study(shifted, model.y, simulated.POLICIES, start=model.x0, horizon=model.T, at=at, fine=False)
    found = cells("hojgaard-vigna-2007", "Table 2")
    assert any(each.verdict == "undecided" for part, each in found.items() if part not in CONDITIONAL)
    for part, finding in found.items():
        row, column = part.split(", ")
        printed = number(finding.printed)
        place = SimpleNamespace(row=row, column=column, index=0, printed=lambda *_, value=printed: value)
        ours = study.cell(place, model.F)
        if part in CONDITIONAL:
            ours = study.run.mean(Max(model.F - study.funds[column], 0))
        assert abs(printed - ours.value) < 2.5 * hypot(ours.error, ours.noise), part


def test_a_cell_that_is_a_tenth_too_high_is_refuted():
    table = entry("vigna-2011", "Table 9")
    honest = next(cell for cell in table.cells if cell.part == "95th perc., Exponential cut")
    high = next(cell for cell in table.cells if cell.part == "95th perc., Power cut")
    changed = replace(
        table, cells=tuple(replace(c, number=high.number) if c is honest else c for c in table.cells)
    )
    verdicts = {finding.part: finding.verdict for finding in changed.judge(Options())}
    assert cells("vigna-2011", "Table 9")[honest.part].verdict == "supported"
    assert verdicts[honest.part] == "refuted"
