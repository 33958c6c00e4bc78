"""The formulas of `kernels-field.json`, for the benchmarks that use them."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import sympy

FILE = Path(__file__).resolve().parents[2] / "shared" / "cases" / "kernels-field.json"


@dataclass
class Field:
    name: str
    expr: sympy.Expr
    args: list[sympy.Symbol]
    assume: list[Any]
    ranges: list[tuple[float, float]]
    hard: list[tuple[list[float], float]]

    def points(self, count: int) -> list[np.ndarray]:
        chance = np.random.default_rng(0)
        return [chance.uniform(*span, count) for span in self.ranges]

    def plain(self, expr: sympy.Expr | None = None) -> Any:
        return sympy.lambdify(self.args, self.expr if expr is None else expr, ["scipy", "numpy"], cse=True)


def formulas() -> Iterator[Field]:
    for case in json.loads(FILE.read_text("utf-8")):
        names = {name: sympy.Symbol(name, real=True) for name in case["args"]}
        expr, *assume = (sympy.sympify(text, names) for text in (case["expr"], *case["assume"]))
        hard = [(point["at"], float(point["value"])) for point in case["points"]]
        yield Field(
            case["name"], expr, list(names.values()), assume, [case["ordinary"][x] for x in names], hard
        )
