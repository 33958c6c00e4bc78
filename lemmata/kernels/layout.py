"""How the real formulas of a kernel make up its result: a value, a tuple or a dict, of numbers or of matrices."""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from lemmata_numeric.errors import InputError
from lemmata_numeric.kernels.arrays import Shape
from lemmata_numeric.kernels.memory import empty


class Part(NamedTuple):
    """One result. Each of its entries gives the places of its formulas: one, or the real and the imaginary part."""

    key: Hashable
    shape: Shape
    entries: tuple[tuple[int, ...], ...]

    @property
    def is_complex(self) -> bool:
        return len(self.entries[0]) == 2


class Layout(NamedTuple):
    kind: Literal["one", "tuple", "dict"]
    parts: tuple[Part, ...]

    @property
    def is_plain(self) -> bool:
        """Whether the result is one real number for each point."""
        return self.kind == "one" and self.parts[0][1:] == ((), ((0,),))

    @property
    def entries(self) -> list[tuple[int, ...]]:
        return [entry for part in self.parts for entry in part.entries]

    def gathered(self, values: Sequence[Any]) -> Any:
        """Return the result, from a value for each part."""
        if self.kind == "dict":
            return {part.key: value for part, value in zip(self.parts, values, strict=True)}
        return tuple(values) if self.kind == "tuple" else values[0]

    def scattered(self, result: Any, what: str) -> list[Any]:
        """Return the value of each part, from something that is laid out as the result is."""
        if self.kind == "one":
            return [result]
        keys = [part.key for part in self.parts]
        if self.kind == "dict" and isinstance(result, Mapping) and result.keys() == set(keys):
            return [result[key] for key in keys]
        if isinstance(result, Sequence | np.ndarray) and np.iterable(result) and len(result) == len(keys):
            return list(result)
        wanted = f"a dict with the keys {keys}" if self.kind == "dict" else f"{len(keys)} values"
        raise InputError(f"{what} must be {wanted}, one for each formula")

    def entry_titles(self) -> list[str]:
        """Name each entry of each part, as in "price" or "[0, 1]"."""
        names = (
            {"one": "", "tuple": f"[{part.key}]", "dict": str(part.key)}[self.kind] for part in self.parts
        )
        return [
            name + (str(list(index)) if index else "")
            for name, part in zip(names, self.parts, strict=True)
            for index in np.ndindex(part.shape)
        ]

    def titles(self) -> list[tuple[str, int]]:
        """Name each real number of the result, and give the place of its formula."""
        return [
            (f"{title} {side}".strip(), place)
            for title, entry in zip(self.entry_titles(), self.entries, strict=True)
            for place, side in zip(entry, ("real", "imaginary") if entry[1:] else ("",), strict=True)
        ]

    def from_floats(self, values: Sequence[float]) -> Any:
        """Return the result at one point."""

        def value(part: Part) -> Any:
            numbers = [
                complex(*(values[k] for k in e)) if part.is_complex else values[e[0]] for e in part.entries
            ]
            return np.array(numbers).reshape(part.shape) if part.shape else numbers[0]

        return self.gathered(list(map(value, self.parts)))

    def allocated(self, shape: Shape) -> list[np.ndarray]:
        """Return an array for each part. A matrix takes the last axes, though each of its entries is contiguous."""

        def array(part: Part) -> np.ndarray:
            whole, rank = (*part.shape, *shape), len(part.shape)
            block = (
                empty((2 * math.prod(whole),)).view(complex).reshape(whole)
                if part.is_complex
                else empty(whole)
            )
            return np.moveaxis(block, range(rank), range(-rank, 0)) if rank else block

        return list(map(array, self.parts))

    def rooms(self, arrays: Sequence[Any]) -> Iterator[tuple[int, Any]]:
        """Yield the place of each formula with a view of where its values go. One that recurs comes again."""
        for part, array in zip(self.parts, arrays, strict=True):
            if part.shape or part.is_complex:
                _check(part, array)
            for index, entry in zip(np.ndindex(part.shape), part.entries, strict=True):
                view = array[(..., *index)] if index else array
                yield from zip(entry, (view.real, view.imag) if part.is_complex else (view,), strict=True)


def _check(part: Part, array: Any) -> None:
    if not isinstance(array, np.ndarray) or array.shape[max(0, array.ndim - len(part.shape)) :] != part.shape:
        raise InputError(f"out must be an array{f' whose last axes are {part.shape}' * bool(part.shape)}")
    if part.is_complex and array.dtype.kind != "c":
        raise InputError(f"out must be an array of complex128, not of {array.dtype}")
