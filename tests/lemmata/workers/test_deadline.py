"""A time limit holds where there is no timer too."""

import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from lemmata.workers.deadline import Overdue, deadline


def is_stopped():
    """An inner limit is ignored, and none outlives its block."""
    with deadline(0.05):
        pass
    time.sleep(0.1)
    has_passed_inner = False
    with pytest.raises(Overdue), deadline(0.5):
        with deadline(0.001):
            time.sleep(0.02)
        has_passed_inner = True
        while True:
            pass
    return has_passed_inner


def test_in_a_thread():
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(is_stopped).result()


def test_without_a_timer(monkeypatch):
    monkeypatch.delattr(signal, "setitimer", raising=False)
    assert is_stopped()
