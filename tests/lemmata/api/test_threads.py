from concurrent.futures import ThreadPoolExecutor

import flint
import mpmath

import lemmata


def test_threads_get_their_own_verdicts_and_leave_both_precisions_alone():
    claims = [
        rf"\sin({k} x) + 10^{{-200}} = \sin({k} x)" if k % 2 else rf"e^{{{k} x}} > 0" for k in range(16)
    ]
    before = flint.ctx.prec, mpmath.mp.prec
    with ThreadPoolExecutor(4) as pool:
        verdicts = [finding.verdict for finding in pool.map(lemmata.verify, claims)]
    assert verdicts == ["proved", "refuted"] * 8
    assert (flint.ctx.prec, mpmath.mp.prec) == before
