"""A function beside the kernel of its formula, at any points."""

import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lemmata.kernels.comparison.points import Points, is_round
from lemmata.kernels.comparison.subject import Subject, flattened
from lemmata.kernels.kernel import Kernel
from lemmata_numeric.kernels.formula import edge_at
from lemmata_numeric.kernels.graphs.interpreter import in_numpy
from lemmata_numeric.kernels.graphs.numbers import in_doubles

# No code is blamed for what a change of a few last places in the arguments would explain.
BACKWARD = 2.0**-48
# Nor is it asked about a value that is nearly out of range.
SIZES = 1e-250, 1e250


@dataclass(frozen=True)
class Readings:
    """For each point, the values of the entry of the result that is worst there.

    `error` is relative, and is NaN where the formula has no usable value. `fails` marks what is not excused.
    """

    points: np.ndarray
    entry: np.ndarray
    value: np.ndarray
    expected: np.ndarray
    error: np.ndarray
    fails: np.ndarray

    def __getitem__(self, rows: Any) -> "Readings":
        return Readings(*(field[rows] for field in vars(self).values()))

    def __add__(self, other: "Readings") -> "Readings":
        return Readings(*map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True)))

    def __len__(self) -> int:
        return len(self.points)


@dataclass
class Trial:
    subject: Subject
    kernel: Kernel
    points: Points
    rtol: float
    patience: int = 4

    def __call__(self, points: np.ndarray, entry: int | None = None) -> Readings:
        """With `entry`, only that entry of the result is looked at."""
        values, expected = self.subject(points), self.expected(points)
        errors = _errors(values, expected)
        if entry is not None:
            errors[:, np.arange(errors.shape[1]) != entry] = np.nan
        fails = errors > self.rtol + self.kernel.rtol
        if len(rows := np.flatnonzero((fails & np.isfinite(values)).any(axis=1))):
            room = self._sensitivity(points[rows], expected[rows]) + self.rtol * abs(expected[rows])
            fails[rows] &= ~(abs(values[rows] - expected[rows]) <= room)
        worst = np.argmax(np.nan_to_num(np.minimum(errors, 1), nan=-1) + 2 * fails, axis=1)
        at = np.arange(len(points)), worst
        return Readings(points, worst, values[at], expected[at], errors[at], fails[at])

    def expected(self, points: np.ndarray) -> np.ndarray:
        """An integral is left out where only Arb could give it, which may take seconds, unless it is so everywhere."""
        rows, found = (
            np.arange(len(points)),
            np.full((len(points), self.subject.width), np.nan, dtype=complex),
        )
        if self.kernel._ensemble.has_binders and len(points):
            hard = self.kernel._ensemble.hard_places(
                [np.ascontiguousarray(column) for column in points.T], len(points)
            )
            rows = np.delete(rows, hard[self.patience * (len(hard) == len(points)) :])
            self.patience = 0
        with warnings.catch_warnings(action="ignore"):
            found[rows] = (
                flattened(self.kernel(*points[rows].T), self.kernel._layout, len(rows)) if len(rows) else 0
            )
        return found

    def plain_errors(self, points: np.ndarray, expected: np.ndarray) -> np.ndarray:
        """Return the errors of the formula itself, when it is evaluated in doubles as it is written."""
        if self.kernel._ensemble.has_binders:
            return np.zeros(expected.shape)
        found = [np.broadcast_to(each, len(points)) for each in self._plain(list(points.T))]
        entries = self.kernel._layout.entries
        return _errors(
            np.array([found[e[0]] + 1j * (found[e[-1]] if e[1:] else 0) for e in entries]).T, expected
        )

    @cached_property
    def _plain(self) -> Any:
        return in_numpy(*(in_doubles(cascade.program) for cascade in self.kernel._ensemble.cascades))

    def _sensitivity(self, points: np.ndarray, expected: np.ndarray) -> np.ndarray:
        """Return how far the formula moves with the last places of the arguments.

        A jump counts too, unless the point lies exactly on it: at round numbers, where doubles take the right case.
        """
        total = np.zeros(expected.shape)
        is_special = np.array([bool(edge_at(tuple(p))) or is_round(p) for p in points])
        is_exact = is_special[:, None] & (self.plain_errors(points, expected) <= self.rtol)
        for place in np.flatnonzero(np.logical_not(self.points.whole)):
            changes = np.full((2, 2, *expected.shape), np.nan)
            for side, length in np.ndindex(2, 2):  # Two lengths, since one may be a whole period.
                moved = points.copy()
                moved[:, place] *= 1 + (1, -1)[side] * (1, 0.37)[length] * BACKWARD
                if (rows := self.points.contain(moved) & (points[:, place] != 0)).any():
                    changes[side, length, rows] = abs(self.expected(moved[rows]) - expected[rows])
            sides = np.fmax(changes[:, 0], changes[:, 1])
            total += np.nan_to_num(np.where(is_exact, np.fmin(*sides), np.fmax(*sides)), posinf=0)
        return np.where(
            (expected != 0) & (total > abs(expected) / 10), np.inf, total
        )  # the arguments settle no digit


def _errors(values: np.ndarray, expected: np.ndarray) -> np.ndarray:
    size = abs(expected)
    errors = np.where(
        values == expected, 0, np.nan_to_num(abs(values - expected) / size, nan=np.inf, posinf=np.inf)
    )
    # A formula that is tiny but not 0 may come back as 0, so nothing is asked of a value below the range.
    errors = np.where((size == 0) & (abs(values) < SIZES[0]), 0, errors)
    return np.where((size == 0) | ((size > SIZES[0]) & (size < SIZES[1])), errors, np.nan)
