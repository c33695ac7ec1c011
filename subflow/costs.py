"""Costs as checked arrays, and their exact image on an integer grid."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from numbers import Integral, Real
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from subflow.arrays import Integers, Mask, Selection, exact_sum, frozen
from subflow.graph import Graph

Number = int | float
Describe = Callable[[int], str]  # names the value at a position, as in "the cost of edge (1, 2)"

SUM_LIMIT = 2**59  # on the sum of magnitudes: leaves the kernels' potentials a factor of 16 in 64 bits


@dataclass(frozen=True, eq=False)
class Grid:
    """Integer costs that stand for ``values * 2**exponent``. Integer input has exponent 0."""

    values: Integers
    exponent: int


@dataclass(frozen=True, eq=False)
class Costs:
    """One number per edge, or one per edge and direction."""

    values: NDArray[Any]  # int64 if every finite cost is an integer, else float64; 0 where infinite
    infinite: Mask  # plus infinity
    describe: Describe  # takes a position in the flattened array

    def __post_init__(self) -> None:
        frozen(self.values)

    def __reduce__(self) -> tuple[Any, ...]:
        return Costs, (self.values, self.infinite, "cost number {}".format)

    @property
    def integral(self) -> bool:
        return self.values.dtype.kind == "i"

    def total(self, selection: Selection | tuple[Selection, ...]) -> Number:
        """Sum the selected original values: exactly for integers, rounded once for floats."""
        chosen = self.values[selection]
        return exact_sum(chosen) if self.integral else math.fsum(chosen.tolist())

    def on_grid(self, limit: int = SUM_LIMIT) -> Grid:
        """Integer costs whose magnitudes sum to at most ``limit`` (2⁶² or less), or a ValueError.

        Floats are rounded to multiples of the finest power of two that fits, which is at most
        4 * sum(abs(values)) / limit. That may move each by a millionth of itself at most. Among m costs
        the least is often m times below the mean, so the allowance grows to m / 10⁸, up to 1%.
        """
        size = np.abs(self.values.ravel())
        if self.integral:
            if int(size.max(initial=0)) * len(size) > limit and (total := exact_sum(size)) > limit:
                raise ValueError(
                    f"the costs would overflow: their magnitudes sum to {total:.3g} and the limit is "
                    f"{limit:.3g} ({self.describe(int(size.argmax()))} is the largest); scale them down"
                )
            return Grid(self.values, 0)
        if not size.any():
            return Grid(np.zeros(self.values.shape, np.int64), 0)
        top = math.frexp(size.max())[1]
        magnitude = top + math.frexp(np.ldexp(size, -top).sum() * (1 + 1e-6))[1]  # the sum is below 2**this
        if magnitude > 1023:
            raise ValueError("the costs would overflow: their sum is beyond a float's range; scale them down")
        exponent = magnitude - (limit.bit_length() - 1)
        values = np.rint(np.ldexp(self.values, -exponent))
        error = np.abs(np.ldexp(values, exponent) - self.values).ravel()
        blurred = error > min(max(1e-6, size.size * 1e-8), 0.01) * size
        if blurred.any():
            small, large = int(blurred.argmax()), int(size.argmax())
            raise ValueError(
                f"the costs span too wide a range to solve accurately: {self.describe(small)} is "
                f"{self.values.flat[small]:g} and {self.describe(large)} is {self.values.flat[large]:g}; "
                "round the tiny ones to 0, or lower the huge ones"
            )
        return Grid(values.astype(np.int64), exponent)


def edge_costs(
    graph: Graph, spec: object, *, name: str = "cost", symmetric: bool = False, infinite: bool = False
) -> Costs:
    """Read one number per edge from an attribute name, a mapping, a callable or an array.

    None means a sparse array's entries, and otherwise all ones. With ``symmetric``, (u, v) and (v, u)
    name the same edge. With ``infinite``, plus infinity is allowed.
    """

    def describe(i: int) -> str:
        return f"the {name} of edge {graph.edge(i)!r}"

    raw: Any
    if isinstance(spec, Costs):
        return spec
    spec = by_edge(spec)
    if spec is None:
        raw = np.ones(graph.m, np.int64) if graph.entries is None else _entries(graph, graph.entries)
    elif isinstance(spec, str):
        raw = attribute(graph, spec)
    elif isinstance(spec, Mapping):
        raw = look_up(graph, spec, name, ways="either" if symmetric else "listed")
    elif callable(spec):
        raw = call(graph, spec)
    else:
        raw = as_array(spec, name, [(graph.m,)])
    return as_costs(raw, describe, infinite=infinite)


def by_edge(spec: Any) -> Any:
    """A pandas object indexed by edges becomes a mapping; read by position, it could be silently wrong."""
    index = getattr(spec, "index", None)
    if hasattr(index, "nlevels") and len(spec) and isinstance(next(iter(spec.index)), tuple):
        if not spec.index.is_unique:
            raise ValueError(
                "the costs are indexed by edges, but one is listed twice; pass .to_numpy() instead"
            )
        return dict(zip(spec.index, spec.to_numpy().tolist()))
    return spec


def attribute(graph: Graph, name: str) -> list[Any]:
    """Each edge's value of an attribute that all must have."""
    if graph.data is None:
        raise ValueError(
            f"{name!r} names an edge attribute, but only NetworkX graphs have those; pass an array instead"
        )
    try:
        return list(map(itemgetter(name), graph.data))
    except KeyError:
        i = next(i for i, data in enumerate(graph.data) if name not in data)
        raise ValueError(
            f"edge {graph.edge(i)!r} has no attribute {name!r} (it has {list(graph.data[i])}); "
            "set it on every edge, or name another"
        ) from None


def call(graph: Graph, function: Callable[..., Any], *, backward: bool = False) -> list[Any]:
    """Each edge's value of ``function(u, v, data)``, or of ``function(v, u, data)``."""
    ends = [graph.label(graph.tail), graph.label(graph.head)]
    data = ({} for _ in range(graph.m)) if graph.data is None else graph.data
    return list(map(function, ends[backward], ends[not backward], data))


def look_up(graph: Graph, mapping: Mapping[Any, Any], name: str, *, ways: str) -> list[Any]:
    """Each edge's value in a mapping, where ``(u, v, key)`` overrides ``(u, v)``.

    ``ways`` is "listed" (only as the edge is listed), "either" (as listed or else turned round), or
    "both" (two values per edge, in that order).
    """
    listed = graph.edges()
    turned = [] if ways == "listed" else graph.edges(flipped=np.ones(graph.m, bool))
    known = {*listed, *turned}
    if graph.keys is not None:
        known.update([edge[:2] for edge in known])
    for edge in mapping:
        if edge not in known:
            raise ValueError(f"a {name} is given for {edge!r}, which is not an edge of the graph; remove it")

    def first(*names: tuple[Any, ...]) -> Any:
        for edge in names:
            if edge in mapping:  # not a plain look-up, which would add to a defaultdict
                return mapping[edge]
        remedy = "both directions of every edge" if ways == "both" else "every edge"
        raise ValueError(f"the mapping has no {name} for {names[0]!r}; give one for {remedy}")

    if ways == "either":
        return [first(edge, other, edge[:2], other[:2]) for edge, other in zip(listed, turned)]
    wanted = listed if ways == "listed" else [edge for pair in zip(listed, turned) for edge in pair]
    return [first(edge, edge[:2]) for edge in wanted]


def as_array(spec: object, name: str, shapes: Sequence[tuple[int, ...]]) -> NDArray[Any]:
    """View array-like costs, of one of the given shapes, without rounding any of them."""
    if hasattr(spec, "__array__"):
        if np.ma.is_masked(spec):
            raise ValueError(f"the {name} array has masked entries; fill them in")
        array = np.asarray(spec)
    elif isinstance(spec, Sequence) and not isinstance(spec, bytes):
        array = np.array(spec, dtype=object)
    else:
        raise TypeError(
            f"give each edge's {name} by an attribute name, a mapping, a callable or an array, not {spec!r}"
        )
    if array.shape not in shapes:
        raise ValueError(
            f"the {name} array has shape {array.shape}, but the graph has {shapes[0][0]} edges; "
            f"it must have shape {' or '.join(map(str, shapes))}"
        )
    return array


def as_costs(raw: NDArray[Any] | list[Any], describe: Describe, *, infinite: bool = False) -> Costs:
    """Check and copy a flat list or array of numbers and numeric strings."""
    if isinstance(raw, np.ndarray) and raw.dtype.kind in "biuf":
        values, unbounded = _from_numeric(raw, describe)
    else:
        values, unbounded = _from_objects(raw.tolist() if isinstance(raw, np.ndarray) else raw, describe)
    if not infinite and unbounded.any():
        raise ValueError(f"{describe(int(unbounded.argmax()))} is infinite; give a finite number")
    return Costs(values, unbounded, describe)


def _entries(graph: Graph, entries: NDArray[Any]) -> NDArray[Any]:
    if graph.mirrored is not None:
        differ = graph.mirrored & (entries[:, 0] != entries[:, 1]) & ~np.isnan(entries[:, 0])
        if differ.any():
            i = int(differ.argmax())
            raise ValueError(
                f"the entry {graph.edge(i)!r} is {entries[i, 0]} but its mirror is {entries[i, 1]}; "
                "make the matrix symmetric, or store one triangle"
            )
    return entries[:, 0]


def _from_numeric(raw: NDArray[Any], describe: Describe) -> tuple[NDArray[Any], Mask]:
    if raw.dtype.kind != "f":
        if raw.size and max(int(raw.max()), -int(raw.min())) > 2**62:
            return _from_objects(raw.tolist(), describe)  # which names the culprit
        return raw.astype(np.int64), np.zeros(len(raw), bool)
    values = raw.astype(np.float64)
    undefined = ~(values > -np.inf)
    if undefined.any():
        i = int(undefined.argmax())
        raise ValueError(f"{describe(i)} is {'NaN' if np.isnan(values[i]) else '-inf'}; give a real number")
    unbounded = values == np.inf
    values[unbounded] = 0
    return values, unbounded


def _from_objects(raw: list[Any], describe: Describe) -> tuple[NDArray[Any], Mask]:
    types = set(map(type, raw))
    if not types <= {int, float}:
        raw = [_number(value, i, describe) for i, value in enumerate(raw)]
        types = set(map(type, raw))
    if types == {float}:
        return _from_numeric(np.array(raw), describe)
    unbounded = np.zeros(len(raw), bool)
    if float in types:
        unbounded = np.array([value == math.inf for value in raw])
        if unbounded.any():  # infinity must not turn exact integers into floats
            raw = [0 if value == math.inf else value for value in raw]
            types = set(map(type, raw))
    try:
        if float in types:
            return _from_numeric(np.array(raw, np.float64), describe)[0], unbounded
        values = np.array(raw, np.int64)
        if not len(raw) or max(int(values.max()), -int(values.min())) <= 2**62:
            return values, unbounded
    except OverflowError:
        pass
    i = max(range(len(raw)), key=lambda i: abs(raw[i]))
    raise ValueError(f"the costs would overflow: {describe(i)} is beyond 2**62; scale them down")


def _number(value: object, i: int, describe: Describe) -> Number:
    if isinstance(value, Integral | np.bool_):
        return int(value)
    if isinstance(value, Real | Decimal):
        return float(value)
    if not isinstance(value, str):
        raise TypeError(f"{describe(i)} is {value!r}; give a number")
    try:
        number = int(value) if value.strip().lstrip("+-").isdigit() else float(value)
    except ValueError:
        raise ValueError(f"{describe(i)} is the text {value!r}; give a number") from None
    if number == math.inf and "inf" not in value.lower():
        raise ValueError(f"the costs would overflow: {describe(i)} is {value}; scale them down")
    return number
