"""Judge one link twice: against the model, and against the formulas printed before it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from lemmata.derivation import wording
from lemmata.derivation.checks import SECONDS_TO_DERIVE, SUBSTITUTED, Attempt, Check
from lemmata.derivation.claims import Claim
from lemmata.derivation.edits import mend
from lemmata.derivation.levels import OPERATOR, Level, reduced
from lemmata.derivation.notation import names_in
from lemmata.derivation.outcomes import FARTHEST, ONE_BY_ONE, Grounds, Outcome, Slip, Suspicion, cite, listed
from lemmata.derivation.posed import undecided
from lemmata.derivation.problem import STANDINGS, Printed, Standing
from lemmata.derivation.readings import other_reading
from lemmata.derivation.steps import ROLES, result_of
from lemmata.derivation.world import World
from lemmata.findings.finding import Finding
from lemmata.workers.deadline import Overdue, deadline
from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.latex.printer.latex import write
from lemmata_symbolic.notation import Expectation, Variance, symbol

RESIDUAL = "The witness is for the equation that it should solve, with it put in."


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
    def description(self) -> str:
        return wording.description(self.claim, self.check)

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
        has_moments = self.claim.link.right.expr.has(Expectation, Variance)
        is_grounded = self.claim.is_step or bool(outcome.finding.using) or has_moments or step.kind == "end"
        outcome.is_telling = is_grounded if outcome.finding.verdict == "proved" else step.key is not None
        if step.kind == "hjb" and problem.stated and not problem.stated.sense:
            problem.derived.clear()
        if step.key:
            problem.labels[step.key] = self.claim.line.label
        if step.role == "generator" and self.claim.left is None:
            problem.operator = tuple(map(bool, self.check.left.args[1:]))
        return outcome

    def _made(
        self, finding: Finding, attempt: Attempt | None = None, is_rate: bool = False, **fields: Any
    ) -> Outcome:
        claim, role = self.claim, self.check.step.role
        if attempt is not None:
            using = tuple(dict.fromkeys(each.label for each in attempt.sources))
            finding = replace(finding, using=using, trusted=wording.trusted(claim.problem, attempt))
        if attempt is not None and finding.witness and is_rate:
            finding = replace(finding, note=RESIDUAL)
        read_as = f"{write(claim.link.left.expr)} = {write(claim.link.right.expr)}"
        finding = replace(finding, read_as=read_as)
        return Outcome(claim.line, claim.link.text, role, finding, claim.problem, self.description, **fields)

    def _agreeing(self) -> Outcome:
        claim, attempt = self.claim, self.attempts[-1]
        proof, sources = self.check.judged(attempt), attempt.sources
        roots = tuple(dict.fromkeys(root for each in sources for root in each.slips))
        standing = STANDINGS[max((STANDINGS.index(each.standing) for each in sources), default=0)]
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
        lead = f"It is the {self.description}, and follows" if is_named else "It follows"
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
        reason = f"It reads as the {self.description}, and is taken as printed: {self.attempts[-1].reason}."
        return self._made(undecided(reason))

    def _differing(self) -> Outcome:
        claim, check, problem = self.claim, self.check, self.claim.problem
        failed = [each for each in self.attempts if each.outcome == "differs"]
        is_repeated = check.step.key in problem.labels
        if reason := other_reading(claim, check, failed):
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
        reason = f"It is taken as printed, for the {self.description}."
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


def _has_vectors(attempt: Attempt) -> bool:
    return any(each.has_vectors for each in attempt.sources)
