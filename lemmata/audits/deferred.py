"""Notation whose value is not derived until a statement that may use it is judged."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from sympy import Expr

from lemmata.paper.definitions import mean
from lemmata.paper.paper import Paper
from lemmata_numeric.errors import InputError

# The function behind each placeholder that a paper has as the body of a definition.
Deferred = Mapping[Expr, Callable[[], Any]]


def in_force(deferred: Deferred, paper: Paper) -> Deferred:
    return {each.body: deferred[each.body] for each in paper.definitions if each.body in deferred}


def derive(deferred: Deferred, paper: Paper) -> Paper:
    """Return the paper as it would be if each value had been given at once."""
    for place, old in enumerate(paper.definitions):
        if old.body in deferred:
            try:
                known = mean(paper, old.head, deferred[old.body]())
            except InputError as error:
                raise InputError(f"the value of {old.head}: {error}") from None
            new = next(each for each in known.definitions if each.head == old.head)
            definitions = (*paper.definitions[:place], new, *paper.definitions[place + 1 :])
            paper = replace(known, definitions=definitions, corrected=paper.corrected)
    return paper
