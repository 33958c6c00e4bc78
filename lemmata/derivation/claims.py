"""Judge one link twice: against the model, and against the formulas printed before it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import sympy
from sympy import Derivative, Expr, S
from sympy.core.function import AppliedUndef

from lemmata.derivation.checks import SECONDS_TO_DERIVE, SUBSTITUTED, Attempt, Check
from lemmata.derivation.edits import Link, mend
from lemmata.derivation.levels import OPERATOR, Level, reduced
from lemmata.derivation.lines import Line
from lemmata.derivation.notation import T, names_in, t
from lemmata.derivation.outcomes import FARTHEST, ONE_BY_ONE, Grounds, Outcome, Slip, Suspicion, cite, listed
from lemmata.derivation.posed import undecided
from lemmata.derivation.problem import STANDINGS, Printed, Problem, Standing
from lemmata.derivation.steps import ROLES, Step, result_of, step_of
from lemmata.derivation.world import World
from lemmata.findings.finding import Finding
from lemmata.inference.implied import STATIONARY
from lemmata.workers.deadline import Overdue, deadline
from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.algebra.substitution import Meaning, Resolver
from lemmata_symbolic.latex.parser.model_names import GENERATOR
from lemmata_symbolic.latex.printer.latex import write
from lemmata_symbolic.models.trust import EMBEDDING, FEYNMAN_KAC, VERIFICATION
from lemmata_symbolic.notation import Differential, Expectation, Variance, function, symbol

ZERO_MEAN = "The stochastic integrals have zero mean."
RESIDUAL = "The witness is for the equation that it should solve, with it put in."
_SOURCES = {"first order": "hjb", "control": "hjb", "reduced": "hjb", "jet": "ansatz", "slope": "ansatz"}


@dataclass(frozen=True)
class Claim:
    """A link that is held to a problem. A Hamiltonian has its `left` side named for it."""

    line: Line
    link: Link
    problem: Problem
    left: Expr | None = None
    is_step: bool = False  # it goes on from an earlier link of its chain

    def read(self, expr: Expr) -> Expr:
        """Return a side in the problem's terms, with what each generator in it includes."""
        expr = self.problem.read(expr)
        calls = [call for call in expr.atoms(AppliedUndef) if call.name == GENERATOR]
        return expr.xreplace(
            {call: OPERATOR(*call.args, *map(int, self._includes(call.args[0]))) for call in calls}
        )

    def _includes(self, f: Expr) -> tuple[bool, ...]:
        """Whether an operator has the derivative in time, the discount and the reward: as it is defined, or needed."""
        left, right = (self.problem.read(side.expr) for side in (self.link.left, self.link.right))
        if (
            getattr(self.left, "name", "") == GENERATOR
            or getattr(left, "name", "") == GENERATOR
            and right.has(Derivative)
        ):
            rest = right.xreplace(dict.fromkeys(right.atoms(Derivative), S.Zero))
            return right.has(f.diff(t)) and f.has(t), rest.has(f), rest.xreplace({f: S.Zero}).expand() != 0
        return self.problem.operator or (not sympy.Tuple(left, right).has(f.diff(t)), False, False)

    def check(self, link: Link | None = None) -> Check | None:
        link = link or self.link
        left, right = (
            self.read(link.left.expr if self.left is None else self.left),
            self.read(link.right.expr),
        )
        step = step_of(self.problem, left, right)
        if step is None and (self.is_step or self.line.stated == "claim"):
            step = Step("consequence", (Level.GIVEN, Level.EMBEDDED))
        return Check(self.problem, step, left, right) if step else None


@dataclass(frozen=True)
class Trial:
    """The attempts on a claim, in each world until one agrees."""

    claim: Claim
    check: Check
    attempts: Sequence[Attempt]

    @classmethod
    def of(cls, claim: Claim) -> "Trial | None":
        if (check := claim.check()) is None:
            return None
        attempts: list[Attempt] = []
        for worst in claim.problem.standings:
            attempt = check.attempt(worst)
            is_settled = attempts and attempts[-1].outcome == "agrees"
            if is_settled and (attempt.outcome != "agrees" or worst == "wrong"):
                break
            attempts.append(attempt)
            if attempt.outcome == "agrees" and (claim.link.has_vectors or not _has_vectors(attempt)):
                break
        return cls(claim, check, attempts)

    @property
    def agrees(self) -> bool:
        return self.attempts[-1].outcome == "agrees"

    @property
    def differs(self) -> bool:
        return not self.agrees and any(each.outcome == "differs" for each in self.attempts)

    @property
    def is_idle(self) -> bool:
        """Whether it gives no result, and speaks of what the problem does not have, so that nothing can be said."""
        return (
            self.check.step.key is None
            and not self.agrees
            and len(self.foreign()) > 1
            and not self.claim.line.stated
        )

    def outcome(self) -> Outcome:
        """Judge it, and record its result for the formulas that follow."""
        problem, step = self.claim.problem, self.check.step
        outcome = self._agreeing() if self.agrees else self._differing() if self.differs else self._unknown()
        is_grounded = self.claim.is_step or bool(outcome.finding.using)
        outcome.is_telling = is_grounded if outcome.finding.verdict == "proved" else step.key is not None
        if step.kind == "hjb" and problem.stated and not problem.stated.sense:
            problem.derived.clear()
        if step.key:
            problem.labels[step.key] = self.claim.line.label
        if step.role == "generator" and self.claim.left is None:
            problem.operator = tuple(map(bool, self.check.left.args[1:]))
        return outcome

    def _made(
        self, finding: Finding, attempt: Attempt | None = None, is_rate: bool = False, **fields: object
    ) -> Outcome:
        claim, role = self.claim, self.check.step.role
        if attempt is not None:
            using = tuple(dict.fromkeys(each.label for each in attempt.sources))
            finding = replace(finding, using=using, trusted=self._trusted(attempt))
        if attempt is not None and finding.witness and is_rate:
            finding = replace(finding, note=RESIDUAL)
        read_as = f"{write(claim.link.left.expr)} = {write(claim.link.right.expr)}"
        finding = replace(finding, read_as=read_as)
        return Outcome(
            claim.line, claim.link.text, role, finding, claim.problem, self._description(), **fields
        )  # type: ignore[arg-type]

    def _agreeing(self) -> Outcome:
        claim, attempt = self.claim, self.attempts[-1]
        proof, sources = self.check.judged(attempt), attempt.sources
        roots = tuple(dict.fromkeys(root for each in sources for root in each.slips))
        standing = max((each.standing for each in sources), key=STANDINGS.index, default="sound")
        if _has_vectors(attempt) and not claim.link.has_vectors and standing == "sound":
            standing = "open"  # what follows it may rest on it, and not on the vectors
        finding = self._worded(proof, bool(roots))
        if sources:
            claim.problem.display = claim.line.display
            for each in sources if attempt.worst == "sound" else ():
                each.upheld += 1
            if attempt.is_substituted or any(printed is None for _, printed in attempt.consulted):
                self._confirm()
        self._record(self.check, attempt, standing, roots, finding.verdict == "proved")
        outcome = self._made(finding, attempt)
        if not roots:
            return outcome
        failed = next((each for each in reversed(self.attempts) if each.outcome == "differs"), None)
        if failed and (refutation := self.check.judged(failed)).verdict == "refuted":
            return self._made(
                refutation, attempt, failed.is_substituted, roots=roots, relative=outcome.finding
            )
        labels = listed(root.line.label for root in roots)
        return self._made(undecided(f"It follows from {labels}, which is in doubt."), attempt)

    def _worded(self, proof: Finding, inherits: bool) -> Finding:
        """Say what a proof rests on. It is withheld where that is too little, or where the model gives otherwise."""
        claim, step, attempt = self.claim, self.check.step, self.attempts[-1]
        labels = [each.label for each in attempt.sources]
        taken = [each.label for each in attempt.sources if each.standing != "sound"]
        own = dict(attempt.consulted).get(step.key) if step.key and not claim.is_step else None
        if proof.verdict != "proved":
            return proof
        if (
            claim.link.has_vectors
            or _has_vectors(attempt)
            or (not labels and claim.line.cues.arrays and claim.problem.notation.vectors)
        ):
            return undecided(ONE_BY_ONE)
        if own and own.standing == "open":
            return undecided(f"It restates {cite(own.label)}, which is taken as printed.")
        if not inherits and any(each.outcome == "differs" for each in self.attempts):
            return undecided(f"It follows from {listed(taken)}, but not from the inferred model.")
        if not labels:
            return replace(proof, reason="It holds by the definitions in force.")
        is_named = step.role != "consequence" and not claim.is_step
        lead = f"It is the {self._description()}, and follows" if is_named else "It follows"
        return replace(
            proof,
            reason=f"{lead} from {listed(labels)}."
            + f" That takes {listed(taken)} as printed." * bool(taken),
        )

    def _confirm(self) -> None:
        problem, line = self.claim.problem, self.claim.line
        if (
            not problem.is_contradicted
            or self.attempts[0].outcome == "agrees"
            or self.check.step.kind != "final"
        ):
            problem.confirmed.add((line.label, self.claim.link.text))
        problem.marks |= self.claim.link.marks
        problem.display = line.display

    def _record(
        self,
        check: Check,
        attempt: Attempt | None,
        standing: Standing,
        slips: Sequence[Outcome] = (),
        is_proved: bool = False,
    ) -> None:
        """A sound formula is kept only where it spares solving an equation, or replaces one that is in doubt."""
        problem, step = self.claim.problem, check.step
        if step.key is None or self.claim.is_step:
            return
        if standing == "sound":
            assert attempt is not None
            is_wanted = (
                attempt.is_substituted and step.kind in SUBSTITUTED and not problem.latest(step.key, "sound")
            )
            is_general = attempt.level < Level.EMBEDDED or step.kind == "multiplier"
            if not (is_proved and is_general and (is_wanted or len(problem.standings) > 1)):
                return
            if step.kind == "ansatz" and problem.unknowns:
                return
        with suppress(InputError, OutOfReach):
            if (value := result_of(World(problem, standing), step, check.left, check.right)) is not None:
                printed = Printed(
                    value, self.claim.line.label, standing, tuple(slips), self.claim.link.has_vectors
                )
                problem.record(step.key, printed)

    def _unknown(self) -> Outcome:
        self._record(self.check, None, "open")
        self.claim.problem.display = self.claim.line.display
        reason = (
            f"It reads as the {self._description()}, and is taken as printed: {self.attempts[-1].reason}."
        )
        return self._made(undecided(reason))

    def _differing(self) -> Outcome:
        claim, check, problem = self.claim, self.check, self.claim.problem
        failed = [each for each in self.attempts if each.outcome == "differs"]
        is_repeated = check.step.key in problem.labels
        if reason := self._other_reading():
            return self._made(undecided(reason))
        foreign = self.foreign()
        slip = Slip(
            check.step.role,
            claim.link.size,
            foreign=foreign,
            distance=claim.line.display - problem.display,
            is_determined=not problem.is_contradicted
            and len(failed) == len(self.attempts)
            and (failed[-1].is_complete or self._is_in_unknowns())
            and self._is_of_the_optimum()
            and self._is_comparable(failed[-1]),
            is_repeated=is_repeated,
            grounds=self._grounds(failed),
        )
        # Where the model may be misread, a formula is held only to those printed before it.
        worlds = [each.worst for each in failed if each.worst != "sound" or not problem.is_contradicted]
        printed = names_in(sympy.Tuple(claim.link.left.expr, claim.link.right.expr))
        is_typo = len(foreign) < 2 and all(
            problem.notation.counts[name] < 2 and name in printed for name in foreign
        )
        if (is_typo and slip.distance <= FARTHEST and not claim.link.is_qualified) or claim.line.stated:
            slip = replace(slip, edit=mend(claim.link, check, claim.check, claim.read, worlds))
        edit = slip.edit if slip.is_mended else None
        is_doubted = (
            slip.confirmations_needed(claim.line, problem) is not None and not claim.link.is_qualified
        )
        where = (edit and edit.failed) or failed[0 if edit else -1]
        finding = check.judged(where) if is_doubted else undecided("")
        outcome = self._made(finding, edit.mended if edit else where, where.is_substituted, slip=slip)
        if finding.verdict != "refuted":
            problem.is_contradicted |= check.step.key is not None and not is_repeated
            if not is_repeated or not problem.confirmed:
                self._record(check, None, "open")
                problem.display = (
                    claim.line.display if check.step.key and slip.distance <= FARTHEST else problem.display
                )
            return outcome
        if edit and edit.check and edit.mended and edit.mended.worst != "wrong":
            problem.marks |= claim.link.marks
            self._record(edit.check, edit.mended, edit.mended.worst, is_proved=True)
        outcome.check, outcome.suspicions = check, tuple(self._suspicions())
        problem.display = claim.line.display
        self._record(check, None, "wrong", [outcome])
        return outcome

    def _grounds(self, failed: Sequence[Attempt]) -> Grounds:
        kinds = {kind for each in failed for (kind, _), printed in each.consulted if printed}
        if any(map(_has_vectors, failed)) or self.claim.link.has_vectors:
            return "vectors" if kinds else "nothing"
        if not kinds:
            return "problem" if self.claim.is_step else "nothing"
        return (
            "dynamics"
            if kinds <= {"dynamics", "start"} and self.check.step.role != "consequence"
            else "problem"
        )

    def taken(self) -> Outcome:
        """Return the outcome of a result that an audit gives, and does not claim."""
        problem, key = self.claim.problem, self.check.step.key
        if not self.agrees:
            self._record(self.check, None, "open")
        problem.labels |= {key: self.claim.line.label} if key else {}
        reason = f"It is taken as printed, for the {self._description()}."
        return self._made(Finding(None, None, "definition", "", reason=reason))

    def carried(self, before: Outcome) -> Outcome:
        """Return the outcome of a link that fails only because its left side has a slip."""
        failed = next(each for each in self.attempts if each.outcome == "differs")
        unsure = undecided("Its left side is in doubt.")
        finding = self.check.judged(failed)
        return (
            self._made(finding, failed, roots=(before,), relative=unsure)
            if finding.verdict == "refuted"
            else self._made(unsure)
        )

    def foreign(self) -> frozenset[str]:
        """Return the letters of the link that the problem does not have."""
        problem = self.claim.problem
        sides = sympy.Tuple(self.check.left, self.check.right)
        moments = {call.name for call in sides.atoms(AppliedUndef) if call in problem.notation.moments}
        operands = {getattr(call.args[0], "name", "") for call in sides.atoms(OPERATOR)}
        timed = {call.name for call in sides.atoms(AppliedUndef)} & problem.notation.controls
        return frozenset(names_in(sides) - problem.letters - moments - operands - {OPERATOR.name} | timed)

    def _is_in_unknowns(self) -> bool:
        """Whether it is printed in the functions of the ansatz, so that their solutions cannot matter."""
        sides, problem = sympy.Tuple(self.check.left, self.check.right), self.claim.problem
        return self.check.step.kind == "jet" or (
            self.check.step.kind != "solution" and sides.has(*problem.unknowns)
        )

    def _is_comparable(self, attempt: Attempt) -> bool:
        """With vectors, two letters may be one matrix and its rows, so both sides must have the same."""
        true, printed = (names_in(sympy.Tuple(*sides)) for sides in zip(*attempt.pairs, strict=True))
        return true == printed or not (_has_vectors(attempt) or self.claim.link.has_vectors)

    def _suspicions(self) -> Iterator[Suspicion]:
        """Yield how the link depends on each definition that it prints."""
        claim, check, problem = self.claim, self.check, self.claim.problem
        sides, unknown = [claim.link.left.expr, claim.link.right.expr], symbol("unknown")
        world = World(problem)
        with suppress(InputError, OutOfReach, Overdue), deadline(SECONDS_TO_DERIVE):
            failed = next(each for each in self.attempts if each.outcome == "differs")
            for head in sorted(sympy.Tuple(*sides).free_symbols, key=str):
                if (
                    head.name in problem.notation.definitions.keys() - problem.notation.processes
                    and claim.left is None
                ):
                    left, right = (claim.read(side.xreplace({head: unknown})) for side in sides)
                    level = max(
                        failed.level if check.step.role == "consequence" else Level.GIVEN,
                        ROLES[check.step.role],
                    )
                    yield Suspicion(
                        head, unknown, reduced(world, left - right, level, check.step.role == "path")
                    )

    def _is_of_the_optimum(self) -> bool:
        """Whether it has the marks that this problem's optimum has. A policy with none may be any other."""
        problem, marks, step = self.claim.problem, self.claim.link.marks, self.check.step
        if step.role == "policy" and not marks and not self.claim.line.stated:
            return False
        return not marks or not problem.marks or bool(marks & problem.marks) or step.role == "closed loop"

    def _other_reading(self) -> str | None:
        """Return the reason why it is no slip, if it holds in a case that the paper names, or as a habit has it."""
        check, problem, cues = self.check, self.claim.problem, self.claim.line.cues
        cases = [([meaning], f"It holds where {text}") for meaning, text in problem.cases[-6:]]
        cases += [
            ([meaning for meaning, _ in problem.cases[-6:]], "It holds in a case that is named before it")
        ] * (len(cases) > 1)
        if cues.special or cues.posed:
            absent = (
                problem.letters - names_in(sympy.Tuple(check.left, check.right)) - problem.notation.processes
            )
            cases += [
                ([Meaning(symbol(name), S.Zero)], f"It holds where {name} = 0")
                for name in sorted(absent - {"t", "T"})[:12]
            ]
        failed = [each for each in self.attempts if each.outcome == "differs"]
        for meanings, reason in cases:
            for attempt in failed:
                with suppress(InputError, OutOfReach):
                    if check.agrees_under(attempt, Resolver(meanings)):
                        return f"{reason}, and not in general."
        squares = {
            each: Differential(each.args[0].base) ** 2
            for each in check.left.atoms(Differential)
            if each.args[0].is_Pow
        }
        other = replace(
            check,
            left=check.left.xreplace(squares),
            step=Step("Ito differential", (Level.GIVEN, Level.POLICY)),
        )
        if squares and other.attempt("wrong").outcome == "agrees":
            return "It holds if the square is of the differential."
        return self._priced()

    def _priced(self) -> str | None:
        """A price solves the backward equation under another measure, whose drift the paper need not print."""
        problem, check = self.claim.problem, self.check
        if check.step.role != "pricing equation" or problem.stated is None:
            return None
        if problem.stated.is_priced:
            return "Its mean is under a measure whose dynamics may not be those that were found."
        neutral = {
            x: replace(each, value=replace(each.value, drift=problem.stated.discount * x))
            for x, each in problem.dynamics.items()
        }
        other = replace(check, problem=problem.like(dynamics=neutral))
        return (
            "It holds if the drift is the riskless rate."
            if other.attempt("sound").outcome == "agrees"
            else None
        )

    def _description(self) -> str:
        step, problem = self.check.step, self.claim.problem
        head = step.key[1] if step.key else None
        is_moment = head is not None and head in problem.notation.moments
        source = problem.labels.get((_SOURCES.get(step.kind, ""), None)) if not is_moment else None
        if step.kind == "solution":
            source = problem.labels.get(("slope", head))
        elif step.role in ("HJB equation", "pricing equation", "terminal condition", "value function"):
            source = problem.objective.label if problem.objective else None
        name = (
            "" if head is None or step.kind == "jet" else getattr(head, "name", str(head).replace("**", "^"))
        )
        if step.role == "derivative of the ansatz":
            return step.role + (f" {cite(source)}" if source else "")
        word = {"first order": "in", "loop": "of", "end": "of", "path": "of"}.get(step.kind, "for")
        sides = sympy.Tuple(self.claim.link.left.expr, self.claim.link.right.expr)
        if step.role == "moment" and sides.has(Variance, function("Std")):
            is_frontier = any(each.has(Expectation) for each in sides) and sides.has(T) and not sides.has(t)
            return "efficient frontier" if is_frontier and self.check.left != self.check.right else "variance"
        if step.role == "moment":
            return (
                f"moment {name}".strip()
                + " at T" * (step.kind == "final")
                + (f" of {cite(source)}" if source else "")
            )
        return " ".join(filter(None, (step.role, source and f"of {cite(source)}", name and f"{word} {name}")))

    def _trusted(self, attempt: Attempt) -> tuple[str, ...]:
        kinds = {kind for (kind, _), _ in attempt.consulted}
        is_priced = not self.claim.problem.controls
        has_moments = any(head in self.claim.problem.notation.moments for (_, head), _ in attempt.consulted)
        return (
            *[(FEYNMAN_KAC if is_priced else VERIFICATION).text] * ("objective" in kinds),
            *[STATIONARY] * ("stationary" in kinds and not is_priced),
            *[ZERO_MEAN] * has_moments,
            *[EMBEDDING.text] * ("multiplier" in kinds),
        )


def _has_vectors(attempt: Attempt) -> bool:
    return any(each.has_vectors for each in attempt.sources)
