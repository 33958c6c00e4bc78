"""Go through a paper's formulas in order: take in those that state its model, and judge the rest."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace

import sympy
from sympy import Derivative, Expr
from sympy.core.function import AppliedUndef

from lemmata.derivation.claims import Claim
from lemmata.derivation.criteria import Criteria
from lemmata.derivation.dynamics import Dynamics
from lemmata.derivation.edits import Link
from lemmata.derivation.givens import Givens
from lemmata.derivation.heads import heads_of
from lemmata.derivation.lines import Line
from lemmata.derivation.model import Model
from lemmata.derivation.notation import t
from lemmata.derivation.outcomes import FARTHEST, Outcome
from lemmata.derivation.problem import Problem
from lemmata.derivation.trials import Trial
from lemmata.inference.formulas import SECONDS_TO_READ
from lemmata.inference.items import link_text
from lemmata.workers.deadline import Overdue, deadline
from lemmata.workers.tasks import Failure
from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.core.statement import Side
from lemmata_symbolic.latex.parser.model_letters import differentials, process_name, uses
from lemmata_symbolic.latex.parser.model_names import GENERATOR, untimed
from lemmata_symbolic.latex.parser.names import Name
from lemmata_symbolic.latex.parser.reader import PartialChain, read_partly
from lemmata_symbolic.latex.parser.scope import Scope
from lemmata_symbolic.notation import Infimum, Supremum

LEAD = 12  # displays before the first SDE that may define its letters
FORESIGHT = 4  # displays after a formula that may


class Follower:
    """`order` holds the lines as they were taken: a definition in a "where" comes before the formula it explains."""

    def __init__(self, lines: Sequence[Line], controls: Sequence[str] = ()) -> None:
        self.lines, self.model = lines, Model(lines, controls)
        self.notation = self.model.notation
        self.givens, self.dynamics, self.criteria = (
            Givens(self.model),
            Dynamics(self.model),
            Criteria(self.model),
        )
        self.order: dict[int, None] = {}
        self.failures: list[tuple[Line, Failure]] = []
        self.skipped: dict[Line, str] = {}  # why a line, or a link of it, was not followed
        self.links: dict[Line, list[str]] = {}  # of each line that an audit states
        self._begun: set[int] = set()

    def follow(self, progress: Callable[[int, int], None] | None = None) -> "Follower":
        first = next((line for line in self.lines if differentials(line.latex)), None)
        for index, line in enumerate(self.lines if first else ()):
            if line.stated or line.display >= first.display - LEAD:  # type: ignore[union-attr]
                self._take(index)
            if progress:
                progress(index + 1, len(self.lines))
        return self

    def _take(self, index: int) -> None:
        if index in self._begun:
            return
        self._begun.add(index)
        try:
            self._line(index, self.lines[index])
        except (InputError, OutOfReach, Overdue, RecursionError) as error:
            self._skip(self.lines[index], error)
        except Exception as error:  # one formula must not cost the whole derivation
            self.failures.append((self.lines[index], Failure.of(error)))
            self.skipped[self.lines[index]] = Failure.of(error).reason
        self.order[index] = None

    def _skip(self, line: Line, error: BaseException) -> None:
        reason = getattr(error, "reason", None) or str(error) or "it took too long"
        self.skipped.setdefault(line, f"It was not followed: {reason.rstrip('.')}.")

    @contextmanager
    def _trying(self, line: Line) -> Iterator[None]:
        try:
            yield
        except (InputError, OutOfReach, Overdue) as error:
            self._skip(line, error)

    def _line(self, index: int, line: Line) -> None:
        if self.dynamics.correlation(line):
            return
        sde = self.dynamics.notice(line)
        self.givens.notice(line)
        self._free_letters(index)
        if not (line.is_inline or line.stated):
            self._explain(index, is_model=sde is not None or bool(line.sense))
            self.givens.notice(line)
        scope = self.notation.scope(sde.clock if sde else "t")
        with deadline(SECONDS_TO_READ):
            chains = read_partly(line.latex, scope)
        for chain in chains:
            with self._trying(line):
                if line.stated:
                    texts = (
                        link_text(line.latex, chain, at)
                        for at, sign in enumerate(chain.relations)
                        if sign in ("=", ":=")
                    )
                    self.links.setdefault(line, []).extend(texts)
                links = _links(line, chain, scope)
                if sde and chain is chains[0] and links and self.dynamics.take(line, sde, links, self._chain):
                    self._again(index)
                elif not self.criteria.take(line, chain):
                    self.givens.ranges(line, chain)
                    self._equation(index, links)

    def _again(self, index: int) -> None:
        """An objective may come before the dynamics that it needs."""
        for line in self.lines[max(index - 12, 0) : index] if self.model.problem.objective is None else ():
            if line.sense or re.search(r"\\(?:sup|inf|max|min)", line.latex):
                self.givens.notice(line)
                with suppress(InputError, OutOfReach):
                    for chain in read_partly(line.latex, self.notation.scope()):
                        self.criteria.take(line, chain)

    def _ahead(self, index: int) -> Iterator[tuple[int, Line]]:
        for place in range(index + 1, min(index + 25, len(self.lines))):
            if (
                self.lines[place].display <= self.lines[index].display + FORESIGHT
                and not self.lines[place].is_case
            ):
                yield place, self.lines[place]

    def _free_letters(self, index: int) -> None:
        """An ansatz may take the letter of a defined function for one of its own, which the next formulas determine."""
        line, notation = self.lines[index], self.notation
        called = _called_in(line.latex) if self.givens.is_of_the_value(line) and not line.is_inline else set()
        tried = {y.name for each in self.model.problems for y in each.trial_meanings}
        for name in sorted(called & (notation.definitions.keys() | tried) - notation.processes):
            later = (each.latex for _, each in self._ahead(index) if each.role != "definition")
            if any(name in heads_of(latex) | _rates_of(latex) for latex in later):
                notation.claim(name)
                for each in self.model.problems:
                    each.trial_meanings = {y: m for y, m in each.trial_meanings.items() if y.name != name}

    def _explain(self, index: int, is_model: bool) -> None:
        """Take first the definitions that follow a formula: those of its "where", and of letters that are new."""
        line, notation = self.lines[index], self.notation
        found = uses(line.latex)
        own = [use for use in found[1:] if not notation.is_field(use.name.plain(below=False))]
        own = [use for use in own if _numbered(use.name) not in notation.processes]
        names = {name for use in own for name in (use.name.plain(), untimed(use.name, "t")[0].plain())}
        names -= {
            *notation.processes,
            *notation.aliases,
            *(y.name for y in self.model.problem.unknowns),
            *heads_of(line.latex),
        }
        names -= _called_in(line.latex) if self.givens.is_of_the_value(line) else set()
        known = {*notation.constants, *notation.functions, *notation.definitions}
        is_model |= bool(re.search(r"\\(?:sup|inf|max|min)", line.latex))
        names -= _rates_of(line.latex)
        is_near = True
        for place, later in self._ahead(index):
            is_near &= later.explains or later.display == line.display
            names -= _rates_of(later.latex)
            is_listed = later.display == line.display and bool(heads_of(line.latex))
            wanted = (
                names
                if is_near and not is_listed and later.explains
                else set()
                if is_model
                else names - known
            )
            if heads := wanted & heads_of(later.latex):
                names -= heads
                self._take(place)

    def _equation(self, index: int, links: Sequence[Link]) -> None:
        line = self.lines[index]
        if not links or line.is_case:
            return
        later = [(place, each) for place, each in self._ahead(index) if place not in self._begun]
        taken = self.givens.equation(line, links[0], later)
        self._begun |= set(taken or ())
        self.order |= dict.fromkeys(taken or ())
        if taken == []:
            return
        if line.stated == "given" and not line.is_inline:
            self._as_printed(line, links[0])
        elif not line.is_inline:
            self._chain(line, links)
        elif re.search(
            r"\([T0]\)\s*=", line.latex
        ):  # prose is not judged, but may give an ODE its boundary value
            claim = Claim(line, links[0], self.model.problem)
            trial = Trial.of(claim) if (check := claim.check()) and check.step.kind == "end" else None
            if trial and not (trial.agrees or trial.differs):
                self.model.add(trial.outcome())

    def _as_printed(self, line: Line, link: Link) -> None:
        if trial := self._trial(line, link, None):
            self.model.add(trial.taken())

    def _chain(self, line: Line, links: Sequence[Link]) -> Outcome | None:
        """A side that is right, after one that is wrong, has only that one's slip."""
        first: Outcome | None = None
        last: Outcome | None = None
        for link in links:
            with self._trying(line):
                before, last = last, None
                trial = self._trial(line, link, first)
                if trial is None or trial.is_idle:
                    continue
                if before and before.slip and trial.differs:
                    whole = Trial.of(replace(trial.claim, left=links[0].left.expr, link=link))
                    if whole and whole.agrees:
                        last = self.model.add(trial.carried(before))
                        continue
                last = self.model.add(trial.outcome())
                first = first if first and first.finding.using else last
        return last

    def _trial(self, line: Line, link: Link, first: Outcome | None) -> Trial | None:
        """Return the trial in the problem that a link belongs to, and make that the current one."""
        model = self.model
        marked = {node.value for node in link.nodes if node.kind == "process" and node.value[1]}
        if len(marked) > len(dict(marked)) or len({model.owner(mark) for mark in link.marks} - {None}) > 1:
            return None  # it compares the optima of two problems
        model.steer_by({node.value[0] for node in link.nodes if node.kind == "process"}, line.display)
        self._name_the_value(link)
        self._name_the_unknowns(line, link)
        candidates = (
            [first.problem]
            if first and first.finding.using
            else model.candidates(link.marks, self.givens.is_of_the_value(line))
        )
        trials: list[Trial] = []
        for candidate in candidates:
            with self._trying(line):
                trial = Trial.of(Claim(line, link, candidate, is_step=first is not None))
                if trial and trial.agrees and (not trials or model.may_replace(candidate, trials[0])):
                    trials.insert(0, trial)
                    break
                trials += [trial] if trial else []
        if trials and any(attempt.sources for attempt in trials[0].attempts):
            model.resume(trials[0].claim.problem)
        return trials[0] if trials else None

    def _name_the_value(self, link: Link) -> None:
        """A function that is differentiated under an optimum is the value function, as is the first in a PDE."""
        problem, sides = self.model.problem, sympy.Tuple(link.left.expr, link.right.expr)
        if not sides.has(Derivative, Infimum, Supremum) or not problem.dynamics:
            return
        sides = sympy.Tuple(*map(problem.read, sides))
        operands = [
            each.args[0]
            for each in sides.atoms(Derivative, AppliedUndef)
            if isinstance(each, Derivative) or each.name == GENERATOR
        ]
        is_optimum = sides.has(Infimum, Supremum)
        is_endless = is_optimum or (problem.stated is not None and problem.stated.horizon.is_infinite)
        fields = sorted(
            {each for each in operands if _is_field(each, problem) and (is_endless or each.has(t))}, key=str
        )
        is_operator = getattr(link.left.expr, "name", "") == GENERATOR
        is_new = len(fields) == 1 and (fields[0] != problem.value or not problem.names)
        if is_new and (is_optimum or not (problem.names or is_operator)):
            self.model.name_the_value(fields[0])

    def _name_the_unknowns(self, line: Line, link: Link) -> None:
        """A function of time whose rate is printed is an unknown, even if the ansatz is not printed."""
        problem = self.model.problem
        rates = sympy.Tuple(link.left.expr, link.right.expr).atoms(Derivative)
        if rates and problem.dynamics and (line.stated or line.display - problem.display <= FARTHEST):
            known = problem.own_letters
            for y in (
                problem.read(each.expr)
                for each in sorted(rates, key=str)
                if isinstance(each.expr, AppliedUndef)
            ):
                if (
                    isinstance(y, AppliedUndef)
                    and y.args == (t,)
                    and y.name not in known
                    and y not in self.notation.moments
                ):
                    problem.free.setdefault(y)
                    self.notation.remember(y)


def _numbered(name: Name) -> str:
    """Return the process that a name would be, with a raised number as its label: S^2 for S^2_t."""
    return replace(process_name(name), above=name.above).plain(above=True)


def _called_in(latex: str) -> set[str]:
    timed = ((use, *untimed(use.name, "t")) for use in uses(latex)[1:])
    return {name.plain() for use, name, time in timed if use.arguments or time}


def _rates_of(latex: str) -> set[str]:
    return {use.name.plain() for use in uses(latex) if use.name.primes or use.name.dots or use.under}


def _is_field(call: Expr, problem: Problem) -> bool:
    moving = problem.notation.moving
    is_general = isinstance(call, AppliedUndef) and all(
        x.is_Symbol and x.name in (*moving, "t") for x in call.args
    )
    return is_general and any(x.name in moving for x in call.args) and call not in problem.unknowns


def _links(line: Line, chain: PartialChain, scope: Scope) -> list[Link]:
    """Return the equalities that a chain begins with. One that words or a condition qualify has none."""
    links = []
    is_qualified = chain.doubt is not None and "implic" not in chain.doubt.reason
    conditions = [each for each in chain.when if each.free_symbols and each.is_Equality]
    for position, relation in enumerate(chain.relations):
        if relation not in ("=", ":=") or conditions:
            break
        if all(isinstance(side, Side) for side in chain.sides[position : position + 2]):
            with suppress(InputError):
                link = Link.of(link_text(line.latex, chain, position), scope)
                links.append(replace(link, is_qualified=is_qualified))
    return links
