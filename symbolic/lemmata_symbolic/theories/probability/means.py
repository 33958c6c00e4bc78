"""Replace each moment by a formula in the parameters, and in the simplest means that nothing determines."""

from collections.abc import Iterator, Set

import sympy
from sympy import Add, Dummy, Expr, Mul, S, default_sort_key
from sympy.core.function import AppliedUndef

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.algebra.polynomials import spread
from lemmata_symbolic.algebra.signs import is_nonzero
from lemmata_symbolic.algebra.substitution import Meaning, Resolver
from lemmata_symbolic.core.binders import Bound, rebuilt, substitute
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.laws import distribution_of, is_heavy
from lemmata_symbolic.core.statement import Guard
from lemmata_symbolic.notation import (
    Conditional,
    ConditionalExpectation,
    Expectation,
    FirstPassage,
    MaxOver,
    function,
)
from lemmata_symbolic.theories.calculus.evaluate import evaluate, unresolved
from lemmata_symbolic.theories.calculus.facts import linear
from lemmata_symbolic.theories.probability import conditioning, densities
from lemmata_symbolic.theories.probability.gaussian import Gaussian
from lemmata_symbolic.theories.probability.indicators import Above, AtLeast, Same, as_cases, indicator
from lemmata_symbolic.theories.probability.space import MOMENTS, Space
from lemmata_symbolic.theories.probability.symmetry import by_symmetry
from lemmata_symbolic.theories.probability.terms import TOTALS, inside, split
from lemmata_symbolic.theories.stochastic import moments, passages, transforms
from lemmata_symbolic.theories.stochastic.integrals import Ito
from lemmata_symbolic.theories.stochastic.paths import Paths

MOST_PRODUCTS = 3000


class Means:
    """`guards` collect what the formulas need, and `facts` what is assumed of unknown means."""

    def __init__(self, space: Space, paths: Paths) -> None:
        self.space, self.paths = space, paths
        self.guards: list[Guard] = []
        self.facts: list[Meaning] = []
        self.has_unknowns = self.is_iterated = False
        self._open: set[Expr] = set()
        self._known: dict[tuple[Expr, frozenset[str], Domain], Expr] = {}

    def resolve(self, expr: Expr, domain: Domain) -> Expr:
        """Work out the moments in an expression, from the inside out."""
        if not expr.has(*MOMENTS, Conditional):
            return expr
        if isinstance(expr, (*TOTALS, sympy.Product)) and len(expr.limits[-1]) == 3:
            body, x, low, high, within = inside(expr, domain)
            ends = (self.resolve(end, domain) for end in (low, high))
            return self._total(expr.func, self.resolve(body, within), x, *ends, domain=domain, worked=False)
        args = [self.resolve(arg, domain) for arg in expr.args]
        if not isinstance(expr, (*MOMENTS, Conditional)):
            return rebuilt(expr, args)
        count = expr.own if isinstance(expr, Conditional) else len(args)

        def mean(value: Expr) -> Expr:
            return conditioning.conditional(value, args[count:], self, domain)

        if isinstance(expr, Expectation | ConditionalExpectation):
            return mean(args[0])
        first, second = args[0], args[count - 1]
        return mean(first * second) - mean(first) * mean(second)

    def mean(self, expr: Expr, active: Set[str], domain: Domain) -> Expr:
        terms = split(expr, lambda part: bool(self.space.sources(part) & active), domain)
        total = []
        for shape, weight in terms.items():
            key = shape, frozenset(self.space.sources(shape) & active), domain
            if key not in self._known:
                if len(self._known) > MOST_PRODUCTS:
                    raise OutOfReach(f"it takes the means of over {MOST_PRODUCTS} products")
                self._known[key] = self._of_product(*key) if key[1] else shape
            total.append(weight * self._known[key])
        return Add(*total)

    def _of_product(self, product: Expr, active: Set[str], domain: Domain) -> Expr:
        space = self.space
        if product.has(ConditionalExpectation):
            return self.unknown(product, domain)
        factors = Mul.make_args(product)
        for group in _groups(factors, active, space):
            own = space.sources(group) & active
            if own != active and space.are_independent(own, active - own):
                return self.mean(group, own, domain) * self.mean(product / group, active - own, domain)
        for factor in factors:
            total, power = factor.as_base_exp()
            is_total = (
                isinstance(total, TOTALS) and len(total.limits[-1]) == 3 and power.is_Integer and power > 0
            )
            if is_total and not space.sources(sympy.Tuple(*total.limits[-1])) & active:
                body, x, low, high, within = inside(total, domain)
                inner = self.mean(body * product / total, active, within)
                return self._total(total.func, inner, x, low, high, domain=domain)
        if (value := transforms.of_exponential(product, S.Zero, self, domain)) is not None:
            return value
        if active & self.paths.increments.keys():
            return moments.of_diffusions(product, S.Zero, self, domain)
        for node in sorted(product.atoms(MaxOver, FirstPassage), key=default_sort_key):
            if (own := space.sources(node) & active) and own <= space.starts.keys():
                return passages.of_passage(product, node, active, self, domain)
        if any(
            space.sources(each.args[0]) & active or each.args[2].name in space.rates
            for each in product.atoms(Ito)
        ):
            if (plainer := self.paths.by_parts(product)) != product:
                return self.mean(plainer, active, domain)
            if (value := moments.of_integrals(product, active, self, domain)) is None:
                raise OutOfReach("a function of a stochastic integral is covered up to its second moment")
            return value
        if space.is_gaussian(active) and not product.has(MaxOver):
            try:
                return Gaussian(active, self, domain).mean(product)
            except OutOfReach:
                if active & space.starts.keys() or not all(
                    space.are_independent({n}, active - {n}) for n in active
                ):
                    raise
        return self._one_by_one(product, active, domain)

    def _one_by_one(self, product: Expr, active: Set[str], domain: Domain) -> Expr:
        """Average over one source that is independent of the others, or whose law is given in them."""
        space = self.space
        counts = space.sources(
            sympy.Tuple(*(end for each in product.atoms(sympy.Sum, sympy.Product) for end in each.limits[-1]))
        )
        for name in sorted(
            active - counts or active, key=lambda name: (name not in space.independent_terms, name)
        ):
            others = active - {name}
            is_fed = others <= space.parents(name)
            if not (is_fed or space.are_independent({name}, others)):
                continue
            if others and (name not in space.laws or space.is_gaussian({name}) or name[-1] == "_"):
                if name in space.laws or name[-1] == "_":
                    return self._outer(self.mean(product, {name}, domain), others, domain)
                continue
            if name in space.rates:
                return moments.of_counts(product, name, self, domain)
            if name in space.independent_terms:
                return self._of_sequence(product, name, domain)
            (leaf, *more) = space.leaves(product, {name})
            if (named := space.law_of(leaf)) is not None and not more and not _is_bound(leaf, product):
                value = densities.against(product, leaf, distribution_of(named), self, domain)
                return self._outer(value, others | space.parents(name), domain)
        if space.sources(product) - active:
            raise OutOfReach("a mean over some of its variables needs their laws")
        return self.unknown(product, domain)

    def _outer(self, inner: Expr, names: Set[str], domain: Domain) -> Expr:
        """A mean of a mean may exist where the whole has none, as when the inner one is zero."""
        if not names:
            return inner
        if any(is_heavy(self.space.laws[name][1]) for name in names & self.space.laws.keys()):
            raise OutOfReach("under a law with heavy tails, the mean is not shown to exist")
        self.is_iterated = True
        return self.mean(inner, names, domain)

    def _of_sequence(self, product: Expr, name: str, domain: Domain) -> Expr:
        space = self.space
        wholes = [
            each for each in product.atoms(sympy.Sum, sympy.Product, MaxOver) if name in space.sources(each)
        ]
        if not wholes:
            return densities.of_independent_terms(product, name, self, domain)
        if len(wholes) == 1 and isinstance(node := wholes[0], MaxOver):
            (leaf, *more), x = space.leaves(node, {name}), Dummy(real=True)
            named, rest = space.law_of(leaf), product.xreplace({node: x})
            if named is not None and not (more or named.has(node.args[1]) or name in space.sources(rest)):
                count = node.args[3] - node.args[2] + 1
                side, law = densities.greatest(node.args[0], leaf, count, named, self, domain)
                return densities.against(rest.xreplace({x: side * x}), x, law, self, domain)
        factors = [_as_product(factor) for factor in Mul.make_args(product)]
        if all(factors) and len(ranges := {each.limits[-1][1:] for each in filter(None, factors)}) == 1:
            k = Dummy("k", real=True)
            terms = (substitute(each.function, {each.limits[0][0]: k}) for each in filter(None, factors))
            body, k, low, high, within = inside(
                sympy.Product(
                    Mul(*terms),
                    (k, *ranges.pop()),
                ),
                domain,
            )
            if all(leaf.args == (k,) for leaf in space.leaves(body, {name})):
                value = as_cases(self.mean(body, {name}, within))
                return sympy.Product(value, (k, low, high)) if value.has(k) else value ** (high - low + 1)
        if space.sources(product) == {name} and name not in space.laws:
            return self.unknown(product, domain)
        raise OutOfReach("a function of a whole sum is covered if it is a polynomial or an exponential")

    def _total(
        self,
        head: type,
        body: Expr,
        x: sympy.Symbol,
        low: Expr,
        high: Expr,
        *,
        domain: Domain,
        worked: bool = True,
    ) -> Expr:
        """Sum or integrate a mean. A sum picks out each term in which the index equals another."""
        picks = {
            each for each in body.atoms(Same) if (line := linear(each.args[0], x)) and line[0] in (1, -1)
        }
        total, rest = S.Zero, body
        if head is sympy.Sum and picks:
            rest = S.Zero
            for shape, weight in spread(body, picks).items():
                pick = next((factor for factor in Mul.make_args(shape) if factor in picks), None)
                if pick is None:
                    rest += shape * weight
                    continue
                at = x - pick.args[0] / pick.args[0].diff(x)
                ends = Mul(
                    *(indicator(AtLeast, gap, domain) for gap in (at - low, high - at) if not gap.is_infinite)
                )
                picked = substitute(shape * weight, {x: sympy.expand(at)})
                total += ends * picked.replace(Same, lambda gap: indicator(Same, gap, domain))
        if head is sympy.Sum and not rest.has(x) and high.is_finite:
            return total + rest * (high - low + 1)
        whole = head(as_cases(rest), (x, low, high))
        return total + (self.closed(whole, domain) if worked and not rest.has(Expectation) else whole)

    def closed(self, expr: Expr, domain: Domain) -> Expr:
        value = evaluate(expr, domain)
        is_plain = not any(self.space.sources(gauge) or gauge.has(Dummy) for gauge in value.excluded)
        if is_plain and not (value.unshown or value.expr.is_infinite):
            self.guards += [Guard("nonzero", gauge) for gauge in value.excluded]
            return value.expr
        if any(isinstance(name, Dummy) for name in expr.free_symbols) or self.space.sources(expr):
            if value.unshown or value.expr.is_infinite:
                raise OutOfReach("an inner mean is not shown to exist")
            return expr
        self.guards += [Guard("finite", expr)] * unresolved(expr)
        return expr

    def nonzero(self, expr: Expr, domain: Domain) -> Expr:
        if not is_nonzero(expr, domain):
            if expr == 0 or any(isinstance(name, Dummy) for name in expr.free_symbols):
                raise OutOfReach("a variance or a probability that is divided by may be zero")
            self.guards.append(Guard("nonzero", as_cases(expr)))
        return expr

    def assumed(self, moment: Expr) -> Expr:
        self.has_unknowns = True
        return Resolver(self.facts)(moment) if self.facts else moment

    def unknown(self, product: Expr, domain: Domain) -> Expr:
        """Equal means get one form: by the tower rule, by equal laws, and with each event turned one way."""
        space = self.space
        givens = [
            each.args[1:] for each in sorted(product.atoms(ConditionalExpectation), key=default_sort_key)
        ]
        if (plainer := conditioning.towered(product, (), self)) != product:
            return self.mean(plainer, space.sources(plainer), domain)
        if (value := by_symmetry(product, (), space, domain)) is not None:
            return self.assumed(value)
        assumed = [each.head.args[1:] for each in self.facts if isinstance(each.head, ConditionalExpectation)]
        for given in (*givens[:1], *assumed):
            inner = conditioning.conditional(product, given, self, domain)
            is_news = inner != product and (given in givens or not inner.has(ConditionalExpectation))
            if is_news and product not in self._open:
                return self._once(product, inner, domain)
        for each in Mul.make_args(product):
            if isinstance(each, Above | AtLeast) and (
                isinstance(each, AtLeast) or each.args[0].could_extract_minus_sign()
            ):
                gap = each.args[0]
                same = indicator(Same, gap, domain)
                is_turned = gap.could_extract_minus_sign()
                value = (
                    1 - Above(-gap) - same * int(isinstance(each, Above)) if is_turned else Above(gap) + same
                )
                return self.mean(product / each * value, space.sources(product), domain)
        leaves = space.leaves(product, space.sources(product))
        if len(leaves) == 1 and leaves[0].name in space.twins and not _is_bound(leaves[0], product):
            product = product.xreplace({leaves[0]: space.twins[leaves[0].name]})
        futures = {
            leaf: function(space.wholes[leaf.name])(*leaf.args)
            for leaf in leaves
            if leaf.name in space.wholes
        }
        return self.assumed(Expectation(product.xreplace(futures)))

    def forget(self) -> None:
        """Drop the means that were found before a new fact."""
        self._known.clear()

    def _once(self, product: Expr, inner: Expr, domain: Domain) -> Expr:
        self._open.add(product)
        try:
            return self.mean(inner, self.space.sources(inner), domain)
        finally:
            self._open.discard(product)


def _groups(factors: tuple[Expr, ...], active: Set[str], space: Space) -> Iterator[Expr]:
    """Yield the products of the factors that share sources."""
    groups: list[tuple[frozenset[str], Expr]] = []
    for factor in factors:
        names = space.sources(factor) & active
        joined = [group for group in groups if group[0] & names]
        groups = [group for group in groups if group not in joined]
        groups.append((names.union(*(own for own, _ in joined)), Mul(factor, *(each for _, each in joined))))
    return (product for _, product in groups)


def _is_bound(leaf: Expr, product: Expr) -> bool:
    return isinstance(leaf, AppliedUndef) and not leaf.free_symbols <= product.free_symbols


def _as_product(factor: Expr) -> Expr | None:
    """Return a factor as a product over an index, as the exponential of a sum is."""
    base, power = factor.as_base_exp()
    if isinstance(base, sympy.Product) and power.is_Integer and len(base.limits) == 1:
        return sympy.Product(base.function**power, *base.limits)
    totals, others = sympy.sift(Mul.make_args(power), lambda each: isinstance(each, sympy.Sum), binary=True)
    if len(totals) == 1 and len(totals[0].limits) == 1 and not base.has(sympy.Sum):
        k = Bound("k", real=True)
        term = substitute(totals[0].function, {totals[0].limits[0][0]: k})
        return sympy.Product(base ** (Mul(*others) * term), (k, *totals[0].limits[0][1:]))
    return None
