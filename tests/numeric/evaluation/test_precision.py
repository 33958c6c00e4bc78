import sys
from concurrent.futures import ThreadPoolExecutor

import mpmath
import numpy as np
import pytest
import sympy
from flint import ctx

import lemmata
from lemmata_numeric.evaluation.balls import enclose
from lemmata_numeric.evaluation.precision import precision


def in_threads(work, items):
    before, interval = (ctx.prec, mpmath.mp.prec), sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            found = list(pool.map(work, items))
    finally:
        sys.setswitchinterval(interval)
    assert (ctx.prec, mpmath.mp.prec) == before
    return found


def test_each_thread_gets_the_precision_that_it_asked_for():
    expr = sympy.Add(*map(sympy.atan, range(2, 30)))
    asked = [64, 1024, 256, 2048] * 20
    for bits, found in zip(asked, in_threads(lambda bits: enclose(expr, {}, bits), asked), strict=True):
        assert bits - 12 < found.rel_accuracy_bits() <= bits


def test_kernels_are_built_and_run_in_threads():
    def work(k):
        kernel = lemmata.kernel(rf"\frac{{\sin({k}x) - {k}x}}{{x^3}}", ["x"])
        return kernel([0, 1e-30]).tolist(), kernel.edges().holds

    for k, (values, holds) in enumerate(in_threads(work, range(1, 5)), start=1):
        assert holds and values == pytest.approx([-(k**3) / 6] * 2, rel=1e-12)


def test_a_thread_that_has_the_turn_does_not_wait_for_others(monkeypatch):
    monkeypatch.setenv("LEMMATA_THREADS", "2")
    x = np.ones(2**17)
    x[-1] = 0
    with precision():
        assert lemmata.kernel(r"\frac{\sin x}{x}", ["x"])(x)[-1] == 1


def test_an_error_restores_both_precisions():
    before = ctx.prec, mpmath.mp.prec
    with pytest.raises(ZeroDivisionError), precision(500):
        mpmath.mpf(1) / 0
    assert (ctx.prec, mpmath.mp.prec) == before
