"""The linear-quadratic regulator in matrices: of any size by completing the square, or entry by entry."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from sympy import Add, Basic, Expr, Gt, Matrix, S, Symbol, exp, eye

from lemmata_numeric.errors import InputError
from lemmata_numeric.estimate import Estimate
from lemmata_symbolic.core.arrays import Inverse, array, transpose
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.errors import ControlError
from lemmata_symbolic.core.obligation import Obligation
from lemmata_symbolic.models.answer import Answer
from lemmata_symbolic.models.groups import Namer
from lemmata_symbolic.models.hjb import HJB
from lemmata_symbolic.models.inputs import by_name, exact
from lemmata_symbolic.models.monomials import monomials, written
from lemmata_symbolic.models.process import Moves
from lemmata_symbolic.models.record import Line, equation
from lemmata_symbolic.models.sde import SDE
from lemmata_symbolic.models.trust import VERIFICATION, Trust, rely_on
from lemmata_symbolic.notation import Differential, LeastEigenvalue, Trace, symbol

_SHAPES = {"A": "nn", "B": "nm", "C": "nk", "Q": "nn", "N": "nm", "R": "mm", "G": "nn"}
STABLE = Trust("The system is stabilisable and detectable, and the root is the one that stabilises it.")


@dataclass(frozen=True)
class Weights:
    """dx = (Ax + Bu) dt + C dW, at the cost xᵀQx + 2xᵀNu + uᵀRu, and xᵀGx at the horizon.

    Each weight is a number and the letter of a matrix, or None for the identity. They are read from `problem`,
    in which every matrix is 1×1, since the shapes leave only one order for the factors.
    """

    problem: HJB
    parts: Mapping[str, tuple[Expr, Symbol | None]]

    @classmethod
    def of(cls, problem: HJB) -> "Weights":
        sde, own, context = problem.sde, problem.criterion, problem.context
        is_plain = not (sde.moves.jumps or sde.moves.regimes or own.against or own.has_boundary or own.ends)
        if (
            len(sde.states) != 1
            or len(own.controls) != 1
            or own.sense != 1
            or len(sde.noise) > 1
            or not is_plain
        ):
            raise ControlError(
                "a problem in matrices has one vector of states, one of controls, and a cost to minimise"
            )
        (x,), (u,), parts = sde.states, own.controls, {}
        tables = [
            (sde.drift[x], {x: "A", u: "B"}),
            (Add(*sde.diffusion[x]), {S.One: "C"}),
            (own.running, {x**2: "Q", u**2: "R", x * u: "N"}),
            (own.payoff, {x**2: "G"}),
        ]
        for expr, names in tables:
            for key, weight in monomials(expr, [x, u], context).items():
                number, letter = weight.as_coeff_Mul()
                if written(key) not in names or not (letter.is_Symbol or letter == 1):
                    raise ControlError(
                        f"in matrices, {weight * written(key)} is no term of a linear-quadratic problem"
                    )
                name = names[written(key)]
                parts[name] = number / (2 if name == "N" else 1), letter if letter.is_Symbol else None
        if not {"B", "R"} <= parts.keys():
            raise ControlError(f"the control {u} must be in the dynamics, and have a quadratic cost")
        return cls(problem, parts)

    def entry_by_entry(self, matrices: Mapping[str, Matrix]) -> HJB:
        """Return the problem in the scalar states x_1, x_2, … and controls u_1, u_2, …, given each matrix by name."""
        problem, own, sde = self.problem, self.problem.criterion, self.problem.sde
        given = {name: matrices[letter.name] for name, (_, letter) in self.parts.items() if letter}
        sizes = {
            size: n for name, each in given.items() for size, n in zip(_SHAPES[name], each.shape, strict=True)
        }
        sizes = {"n": 1, "m": sizes.get("n", 1), "k": sizes.get("n", 1)} | sizes
        full = {name: Matrix.zeros(*(sizes[size] for size in shape)) for name, shape in _SHAPES.items()}
        for name, (number, letter) in self.parts.items():
            shape, full[name] = full[name].shape, number * (given[name] if letter else eye(full[name].rows))
            if full[name].shape != shape:
                raise ControlError(
                    f"{letter or 'the identity'} is {full[name].rows}×{full[name].cols},"
                    f" and must be {shape[0]}×{shape[1]}"
                )
        x, u = (
            Matrix(_entries(name, sizes[size]))
            for name, size in ((sde.states[0], "n"), (own.controls[0], "m"))
        )
        noises = _entries(sde.noise[0], sizes["k"]) if sde.noise else []
        rows = {each: [*full["C"].row(i)] if noises else [] for i, each in enumerate(x)}
        drift = dict(zip(x, full["A"] * x + full["B"] * u, strict=True))
        moves = Moves(is_discrete=sde.moves.is_discrete)
        process = SDE.of(
            {"drift": drift, "diffusion": rows, "time": sde.time, "noise": noises, "moves": moves}
        )
        running = (x.T * full["Q"] * x + 2 * x.T * full["N"] * u + u.T * full["R"] * u)[0].expand()
        criterion = replace(own, controls=tuple(u), running=running, payoff=(x.T * full["G"] * x)[0].expand())
        letters = [letter for _, letter in self.parts.values() if letter]
        stated = problem.context.without([*letters, *sde.states, *own.controls]).domain.conditions
        return HJB(process, criterion, problem.name, [*stated, *problem.spare], problem.reserved)


def _entries(vector: Expr, count: int) -> list[Symbol]:
    return [symbol(f"{vector.name}_{k + 1}" if count > 1 else vector.name) for k in range(count)]


class MatrixProblem(HJB):
    """A regulator whose matrices have no stated entries. Its own equations are those of the size 1×1."""

    def _answer(self, ansatz: Expr | None, terminal: Mapping[Expr, Any]) -> Answer:
        if ansatz is not None:
            raise ControlError("a problem in matrices takes no ansatz")
        return Regulator(Weights.of(self))


class Regulator(Answer):
    """V = xᵀPx, with a constant for the noise. `riccati` is −Ṗ, or P in terms of the next one, or zero at rest."""

    family = "quadratic"

    def __init__(self, weights: Weights) -> None:
        self.weights, self.problem = weights, weights.problem
        problem, sde, namer = self.problem, self.problem.sde, Namer(self.problem.taken)
        (state,), (control,), scale = sde.states, problem.criterion.controls, weights.parts["R"][0]
        m = "n" if weights.parts["B"][1] is None else "m"
        self.arrays = {
            name: array(name, shape[0].replace("m", m), shape[1].replace("m", m), kind)
            for name, shape, kind in self._shapes()
        }
        self.x, self.u = x, u = self.arrays[state.name], self.arrays[control.name]
        self.P = p = array(namer(("P", "S", "Pi")), "n", "n", "symmetric")
        a, b, c, q, n, r, g = (self._weight(name) / (scale if name in "QNRG" else 1) for name in _SHAPES)
        self._moves, rate = a * x + b * u, problem.criterion.discount
        cost = _t(x) * q * x + _t(x) * n * u + _t(u) * _t(n) * x + _t(u) * r * u
        if sde.moves.is_discrete:
            later = exp(-rate) * p
            own, mixed, bend = q + _t(a) * later * a, _t(b) * later * a + _t(n), r + _t(b) * later * b
            hamiltonian = cost + transpose(self._moves) * later * self._moves
        else:
            own, mixed, bend = q + _t(a) * p + p * a - rate * p, _t(b) * p + _t(n), r
            hamiltonian = (
                cost + transpose(self._moves) * p * x + _t(x) * p * self._moves - rate * _t(x) * p * x
            )
        inverse = 1 / bend if bend.is_commutative else Inverse(bend)
        turned = (_t(a) * exp(-rate) * p * b if sde.moves.is_discrete else p * b) + n
        self.riccati, rule = own - turned * inverse * mixed, -inverse * mixed * x
        self._square = equation(
            hamiltonian, _t(x) * self.riccati * x + transpose(u - rule) * bend * (u - rule)
        )
        self._needs = () if bend.is_commutative else (Gt(LeastEigenvalue(bend), 0, evaluate=False),)
        self._prove(self._square)
        self._end, self._noise = g, c
        self._constant = symbol(namer(("c", "d", "q"))) if c != 0 else S.Zero
        self._worths, self._rules = (
            {symbol(problem.name): scale * (_t(x) * p * x + self._constant)},
            {u: rule},
        )
        self.value, self.policy = next(iter(self._worths.values())), self._rules
        self.trusted = rely_on(VERIFICATION, *[STABLE] * problem.is_endless)

    def _shapes(self) -> Iterable[tuple[str, str, str]]:
        yield self.problem.sde.states[0].name, "n1", "general"
        yield self.problem.criterion.controls[0].name, "m1", "general"
        for name, (_, letter) in self.weights.parts.items():
            if letter:
                yield letter.name, _SHAPES[name], "symmetric" if name in "QRG" else "general"

    def _weight(self, name: str) -> Expr:
        number, letter = self.weights.parts.get(name, (S.Zero, None))
        return number * (self.arrays[letter.name] if letter else S.One)

    def _prove(self, identity: Basic) -> None:
        from lemmata_symbolic.decide import decide

        decision = decide(Obligation(identity.lhs, "=", identity.rhs, Domain()))
        if decision.verdict != "proved":
            raise ControlError(f"the square could not be proved to be complete: {decision.reason}")

    @property
    def unsolved(self) -> tuple[Expr, ...]:
        return (self.P, *[self._constant] * (self._constant != 0))

    @cached_property
    def conditions(self) -> tuple[Basic, ...]:
        return self._needs

    def concrete(self, point: Mapping[Any, Any]) -> tuple[Answer, Mapping[Any, Any]]:
        given, state = by_name(point, "the point"), self.x.name
        if missing := {*self.arrays} - {self.u.name} - given.keys():
            raise InputError(f"the point needs a value for {', '.join(sorted(missing))}")
        matrices = {name: _matrix(given.pop(name), name) for name in self.arrays if name != self.u.name}
        problem = self.weights.entry_by_entry(matrices)
        if len(matrices[state]) != len(problem.sde.states):
            raise InputError(f"{state} needs {len(problem.sde.states)} entries")
        return problem.solve(), given | dict(zip(problem.sde.states, matrices[state], strict=True))

    def at(self, point: Mapping[Any, Any] | None = None, /, **values: Any) -> dict[str, Estimate]:
        """Give each matrix as a list of rows, or an array. The controls come back as u_1, u_2, …"""
        answer, plain = self.concrete({**(point or {}), **values})
        wanted = {head.name for head in answer.formulas}
        return {name: each for name, each in answer.at(plain).items() if name in wanted}

    def lines(self) -> Iterable[Line]:
        problem, sde, p, t = self.problem, self.problem.sde, self.P, self.problem.sde.time
        is_discrete = sde.moves.is_discrete

        def at(of: Any, when: str) -> Expr:
            return array(f"{of.name}_{when}", of.shape[0], of.shape[1], of.form)

        if is_discrete:
            now = {each: at(each, str(t)) for each in (self.x, self.u)}
            yield "The state follows", equation(at(self.x, f"{{{t}+1}}"), self._moves.xreplace(now))
        else:
            shocks = [
                self._noise
                * array(
                    w.name, self._noise.as_coeff_Mul()[1].shape[1] if not self._noise.is_number else "n", 1
                ).differential
                for w in sde.noise
            ]
            yield (
                "The state follows",
                equation(self.x.differential, Add(self._moves * Differential(t), *shocks)),
            )
        yield f"Try the quadratic form, with a symmetric {p}", equation(*next(iter(self._worths.items())))
        yield "Completing the square, as is checked for every size, the Hamiltonian is", self._square
        later = {p: at(p, f"{{{t}+1}}")} if is_discrete and not problem.is_endless else {}
        if problem.is_endless:
            yield (
                "So it solves the algebraic Riccati equation",
                equation(self.riccati, p if is_discrete else S.Zero),
            )
        else:
            left = at(p, str(t)) if is_discrete else -array(f"{p.name}dot", p.shape[0], p.shape[1], p.form)
            yield "So it solves the Riccati equation", equation(left, self.riccati.xreplace(later))
            yield "At the horizon", equation(at(p, str(problem.horizon)), self._end)
        if self._constant != 0:
            gain, rate = Trace(_t(self._noise) * p * self._noise), problem.criterion.discount
            change = S.Zero if problem.is_endless else symbol(f"{self._constant}dot")
            yield (
                "The noise adds a constant" + ", which is zero at the horizon" * (change != 0),
                equation(change + gain - rate * self._constant),
            )
        yield from (("This is assumed, and was not proved", each) for each in self._needs)
        yield "The optimal policy", equation(self.u, self._rules[self.u].xreplace(later))


def _t(expr: Expr) -> Expr:
    """Return the transpose of a multiple of one matrix."""
    number, matrix = expr.as_coeff_Mul()
    return expr if getattr(matrix, "form", "") == "symmetric" else number * transpose(matrix)


def _matrix(rows: Any, name: str) -> Matrix:
    rows = rows.tolist() if hasattr(rows, "tolist") else rows
    table = [
        row if isinstance(row, list | tuple) else [row]
        for row in (rows if isinstance(rows, list | tuple) else [rows])
    ]
    if not table or len({len(row) for row in table}) > 1:
        raise InputError(f"{name} must be a list of rows of one length")
    return Matrix([[exact(each, f"an entry of {name}") for each in row] for row in table])
