import runpy
from collections import Counter
from pathlib import Path

import pytest

import lemmata

GENERATOR = runpy.run_path(str(Path(__file__).with_name("generator.py")))
THEORIES = runpy.run_path(str(Path(__file__).with_name("theories.py")))


@pytest.mark.parametrize("first", range(0, 88, 44))
def test_no_generated_claim_of_any_theory_gets_a_wrong_verdict(first):
    outcomes = {seed: THEORIES["check"](seed) for seed in range(first, first + 44)}
    assert [THEORIES["claim"](seed).tex for seed, (_, judged) in outcomes.items() if judged == "wrong"] == []
    verdicts = Counter(verdict for verdict, _ in outcomes.values())
    assert verdicts["proved"] >= 12 and verdicts["refuted"] >= 12


@pytest.mark.parametrize("lie", ["x = x", "1 = 2"])
def test_the_numbers_catch_an_engine_that_always_answers_alike(monkeypatch, lie):
    finding = lemmata.verify(lie)
    monkeypatch.setattr(lemmata, "verify", lambda *_, **__: finding)
    assert sum(THEORIES["check"](seed)[1] == "wrong" for seed in range(22)) >= 5


@pytest.mark.parametrize("first", range(0, 300, 60))
def test_no_generated_claim_gets_a_wrong_verdict(first):
    outcomes = {seed: GENERATOR["check"](seed) for seed in range(first, first + 60)}
    assert [GENERATOR["claim"](seed).tex for seed, (_, judged) in outcomes.items() if judged == "wrong"] == []
    confirmed = Counter(verdict for verdict, judged in outcomes.values() if judged == "right")
    assert confirmed["proved"] >= 15 and confirmed["refuted"] >= 10


def test_mpmath_catches_an_engine_that_proves_everything(monkeypatch):
    proved = lemmata.verify("x = x")
    monkeypatch.setattr(lemmata, "verify", lambda *_, **__: proved)
    assert sum(GENERATOR["check"](seed)[1] == "wrong" for seed in range(60)) >= 20


def test_mpmath_catches_an_engine_that_refutes_everything(monkeypatch):
    refuted = lemmata.verify("1 = 2")
    monkeypatch.setattr(lemmata, "verify", lambda *_, **__: refuted)
    assert sum(GENERATOR["check"](seed)[1] == "wrong" for seed in range(60)) >= 15
