"""A formula with one slip planted in it never passes."""

import runpy
from collections import Counter
from pathlib import Path

import pytest

from lemmata.judge.questions import Answer
from lemmata.judge.repair import repaired

MUTANTS = runpy.run_path(str(Path(__file__).with_name("mutants.py")))


@pytest.fixture(scope="module")
def mutants():
    return list(MUTANTS["mutants"]("hojgaard-vigna-2007", 260))


def test_no_mutant_that_differs_in_value_is_proved_or_supported(mutants):
    answers = [Answer.to(mutant.question) for mutant in mutants]
    assert len(mutants) >= 250
    assert min(Counter(mutant.kind for mutant in mutants).values()) >= 40
    assert [answer.question.statement.source for answer in answers if answer.holds] == []
    assert sum(answer.is_refuted for answer in answers) >= 0.95 * len(mutants)


def test_mutants_get_a_proved_repair_of_one_edit(mutants):
    repairs = [repaired(mutant.question) for mutant in mutants[:20]]
    assert sum(found is not None and found[1].edits == 1 for found in repairs) >= 19
