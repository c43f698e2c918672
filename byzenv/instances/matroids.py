"""Define matroids on the greens, each with an independent set that compiled code can grow.

A red copies the place of a green: it joins the same sets of a laminar family (which covers the uniform and partition
matroids), and is a parallel element in a graphic matroid or under a user's oracle. A matroid that is `extended` has
further elements after the greens, which only reds can take.
"""

import functools
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from byzenv.base.arrays import Floats, Ints
from byzenv.base.errors import AlgorithmError, InputError
from byzenv.compiled.callbacks import call_python
from byzenv.compiled.state import Callback, State

# An unused red has this element. Like a size of zero, it always fits.
NO_ELEMENT = -1
# New edges start only at this many vertices, since every episode begins with a copy of all the edges.
MOST_HUBS = 16


class IndependentSet(State):
    """An independent set starts empty and grows by one element at a time, in Python or in compiled code."""

    def admits(self, element: int) -> bool:
        """Return whether the set would stay independent with this element added."""
        raise NotImplementedError

    def add(self, element: int) -> None:
        """Add an element that the set admits."""
        raise NotImplementedError


class Matroid(ABC):
    """A matroid says which sets of its elements may be picked together. `elements` is their number."""

    elements: int

    @abstractmethod
    def empty_set(self) -> IndependentSet: ...

    @functools.cached_property
    def loops(self) -> Ints:
        """The elements that are dependent even alone, and so can never be picked."""
        return np.array([one for one in range(self.elements) if not self.is_independent([one])], np.int64)

    def extended(self, rank: int) -> "Matroid":
        """Return this matroid with new elements, numbered after the greens, that bring it up to `rank`."""
        raise InputError("rank follows from the oracle; leave it out")

    def columns(self) -> dict[str, Ints]:
        """Return the structure as named columns with a row for each element, such as the two ends of each edge."""
        return {}

    def capacities(self) -> dict[str, Ints]:
        """Return the capacities of the matroid's sets as a named array, or an empty dict if it has no such sets."""
        return {}

    def greedy(self, elements: Iterable[int]) -> list[int]:
        """Go through `elements` in order, and return those that are independent of the ones kept before them."""
        independent, kept = self.empty_set(), []
        for element in elements:
            if independent.admits(element):
                independent.add(element)
                kept.append(element)
        return kept

    def is_independent(self, elements: Sequence[int]) -> bool:
        return len(self.greedy(elements)) == len(elements)

    def best_basis(self, values: Floats, without: int | None = None) -> list[int]:
        """Return the basis of greatest total value, with its best element first, leaving out the green `without`."""
        return self.greedy(green for green in np.argsort(-values, kind="stable").tolist() if green != without)


class LaminarSet(IndependentSet):
    """An independent set of a laminar matroid tracks how much room is left in each of the nested sets."""

    smallest_set: Ints
    parent: Ints
    room: Ints

    def __init__(self, smallest_set: Ints, parent: Ints, capacity: Ints) -> None:
        self.smallest_set, self.parent, self.room = smallest_set, parent, capacity.copy()

    def admits(self, element: int) -> bool:
        node = -1 if element == NO_ELEMENT else self.smallest_set[element]
        while node >= 0 and self.room[node] > 0:
            node = self.parent[node]
        return node < 0

    def add(self, element: int) -> None:
        node = -1 if element == NO_ELEMENT else self.smallest_set[element]
        while node >= 0:
            self.room[node] -= 1
            node = self.parent[node]


class Laminar(Matroid):
    """A laminar matroid has nested sets, and allows at most `capacity[s]` picks from the set s.

    `smallest_set[e]` is the smallest set that holds the element e, and `parent[s]` is the set around s, or -1.
    """

    def __init__(self, smallest_set: Ints, parent: Ints, capacity: Ints) -> None:
        # A capacity is cut to the number of greens in its set, so that reds cannot raise the rank.
        inside: Counter[int] = Counter()
        for node, count in Counter(smallest_set.tolist()).items():
            while node >= 0:
                inside[node] += count
                node = int(parent[node])
        self.smallest_set, self.parent, self.elements = smallest_set, parent, len(smallest_set)
        self.capacity = np.minimum(capacity, [inside[node] for node in range(len(parent))])
        # Every set has room for one element, so there are no loops.
        self.loops = np.zeros(0, np.int64)

    def extended(self, rank: int) -> "Laminar":
        """Return this matroid with a new element for each unit of rank that is missing, each in a set of its own."""
        held = np.minimum(self.capacity, np.bincount(self.smallest_set, minlength=len(self.parent)))
        # A set is numbered before its parent, so one pass carries the ranks outward.
        for node in np.flatnonzero(self.parent >= 0):
            held[self.parent[node]] = min(held[self.parent[node]] + held[node], self.capacity[self.parent[node]])
        least = int(held[self.parent < 0].sum())
        if rank < least:
            raise InputError(f"rank is {rank}, but the greens alone have rank {least}")
        new = np.ones(rank - least, np.int64)
        smallest_set = np.append(self.smallest_set, len(self.parent) + np.arange(len(new)))
        return Laminar(smallest_set, np.append(self.parent, -new), np.append(self.capacity, new))

    def empty_set(self) -> IndependentSet:
        return LaminarSet(self.smallest_set, self.parent, self.capacity)

    def columns(self) -> dict[str, Ints]:
        levels = [self.smallest_set]
        while self.parent[levels[-1][0]] >= 0:
            levels.append(self.parent[levels[-1]])
        return {f"set_{level + 1}": sets for level, sets in enumerate(levels)}

    def capacities(self) -> dict[str, Ints]:
        return {"set_capacities": self.capacity}


class Forest(IndependentSet):
    """An independent set of a graphic matroid is a forest, whose components are tracked by union-find."""

    tail: Ints
    head: Ints
    leader: Ints

    def __init__(self, tail: Ints, head: Ints, vertices: int) -> None:
        self.tail, self.head, self.leader = tail, head, np.arange(vertices)

    def component(self, vertex: int) -> int:
        """Return the vertex that represents this vertex's component, and shorten the path to it."""
        while self.leader[vertex] != vertex:
            self.leader[vertex] = self.leader[self.leader[vertex]]
            vertex = self.leader[vertex]
        return vertex

    def admits(self, element: int) -> bool:
        return element == NO_ELEMENT or self.component(self.tail[element]) != self.component(self.head[element])

    def add(self, element: int) -> None:
        if element != NO_ELEMENT:
            self.leader[self.component(self.tail[element])] = self.component(self.head[element])


def hub_edges(vertices: int) -> tuple[Ints, Ints]:
    """Return the two ends of each edge of the complete graph that starts at one of the first `MOST_HUBS` vertices.

    The order is (0, 1), (0, 2), ..., (1, 2), ..., so that the first edges form a star.
    """
    tail, head = np.triu_indices(min(vertices, MOST_HUBS), 1, vertices)
    return tail, head


class Graphic(Matroid):
    """In a graphic matroid the element e is the edge from `tail[e]` to `head[e]`, and independent sets are forests."""

    def __init__(self, tail: Ints, head: Ints) -> None:
        self.tail, self.head, self.vertices = tail, head, int(max(tail.max(), head.max())) + 1
        self.elements, self.loops = len(tail), np.flatnonzero(tail == head)

    def extended(self, rank: int) -> "Graphic":
        if rank < self.vertices - 1:
            raise InputError(f"rank is {rank}, but a graph on {self.vertices} vertices needs {self.vertices - 1}")
        tail, head = hub_edges(rank + 1)
        return Graphic(np.append(self.tail, tail), np.append(self.head, head))

    def empty_set(self) -> IndependentSet:
        return Forest(self.tail, self.head, self.vertices)

    def columns(self) -> dict[str, Ints]:
        return {"from": self.tail, "to": self.head}


class OracleSet(IndependentSet):
    """An independent set under a user's oracle keeps its elements, and calls back into Python to test a new one."""

    ask: Callback
    held: Ints
    count: int

    def __init__(self, ask: Callback, greens: int) -> None:
        self.ask, self.held = ask, np.zeros(greens + 1, np.int64)

    def admits(self, element: int) -> bool:
        self.held[self.count] = element
        return call_python(self.ask, (self.held[: self.count + 1],)) > 0

    def add(self, element: int) -> None:
        if element != NO_ELEMENT:
            self.held[self.count] = element
            self.count += 1


class Oracle(Matroid):
    """This matroid is given by a user's function, which says whether a list of distinct greens is independent."""

    def __init__(self, independent: Callable[[list[int]], bool], greens: int) -> None:
        self.independent, self.elements = independent, greens

    def is_independent(self, elements: Sequence[int]) -> bool:
        """Ask the user's function, and check its answer. A set that repeats a green is dependent without asking."""
        greens = [element for element in elements if element != NO_ELEMENT]
        if len(set(greens)) < len(greens):
            return False
        try:
            answer = self.independent(greens)
        except Exception as error:
            raise AlgorithmError(f"the matroid oracle raised {error!r} on the greens {greens}") from error
        if not isinstance(answer, bool | np.bool_):
            raise AlgorithmError(f"the matroid oracle returned {answer!r}, not True or False, on the greens {greens}")
        return bool(answer)

    def greedy(self, elements: Iterable[int]) -> list[int]:
        kept: list[int] = []
        for element in elements:
            if self.is_independent([*kept, element]):
                kept.append(element)
        return kept

    def empty_set(self) -> IndependentSet:
        return OracleSet(self.is_independent, self.elements)
