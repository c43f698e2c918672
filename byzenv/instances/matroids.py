"""Matroids on the greens, each with an independent set that compiled code can grow.

A red copies the place of a green: it joins the same sets of a laminar family (which covers the uniform
and partition matroids), and is a parallel element in a graphic matroid or under a user's oracle.
"""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from byzenv.base.arrays import Floats, Ints
from byzenv.base.errors import AlgorithmError
from byzenv.compiled.callbacks import call_python
from byzenv.compiled.state import Callback, State

# The element of an unused red: like a size of zero, it always fits.
NO_ELEMENT = -1


class IndependentSet(State):
    def admits(self, element: int) -> bool:
        raise NotImplementedError

    def add(self, element: int) -> None:
        raise NotImplementedError


class Matroid(ABC):
    @abstractmethod
    def empty_set(self) -> IndependentSet: ...

    def columns(self) -> dict[str, Ints]:
        """The structure, as columns of the greens' table."""
        return {}

    def capacities(self) -> dict[str, Ints]:
        return {}

    def greedy(self, elements: Iterable[int]) -> list[int]:
        """Those of `elements` that stay independent when taken in order."""
        independent, kept = self.empty_set(), []
        for element in elements:
            if independent.admits(element):
                independent.add(element)
                kept.append(element)
        return kept

    def is_independent(self, elements: Sequence[int]) -> bool:
        return len(self.greedy(elements)) == len(elements)

    def best_basis(self, values: Floats, without: int | None = None) -> list[int]:
        return self.greedy(green for green in np.argsort(-values, kind="stable").tolist() if green != without)


class LaminarSet(IndependentSet):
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
    """Nested sets with capacities. Each green names its smallest set, and each set its parent, or -1."""

    def __init__(self, smallest_set: Ints, parent: Ints, capacity: Ints) -> None:
        # Clipping to the greens inside keeps reds from raising the rank.
        inside: Counter[int] = Counter()
        for node, count in Counter(smallest_set.tolist()).items():
            while node >= 0:
                inside[node] += count
                node = int(parent[node])
        self.smallest_set, self.parent = smallest_set, parent
        self.capacity = np.minimum(capacity, [inside[node] for node in range(len(parent))])

    def empty_set(self) -> IndependentSet:
        return LaminarSet(self.smallest_set, self.parent, self.capacity)

    def columns(self) -> dict[str, Ints]:
        levels = [self.smallest_set]
        while self.parent[levels[-1]].min() >= 0:
            levels.append(self.parent[levels[-1]])
        return {f"set_{level + 1}": sets for level, sets in enumerate(levels)}

    def capacities(self) -> dict[str, Ints]:
        return {"set_capacities": self.capacity}


class Forest(IndependentSet):
    tail: Ints
    head: Ints
    leader: Ints

    def __init__(self, tail: Ints, head: Ints, vertices: int) -> None:
        self.tail, self.head, self.leader = tail, head, np.arange(vertices)

    def component(self, vertex: int) -> int:
        while self.leader[vertex] != vertex:
            self.leader[vertex] = self.leader[self.leader[vertex]]
            vertex = self.leader[vertex]
        return vertex

    def admits(self, element: int) -> bool:
        return element == NO_ELEMENT or self.component(self.tail[element]) != self.component(self.head[element])

    def add(self, element: int) -> None:
        if element != NO_ELEMENT:
            self.leader[self.component(self.tail[element])] = self.component(self.head[element])


class Graphic(Matroid):
    """Greens are edges, and independent sets are forests."""

    def __init__(self, tail: Ints, head: Ints) -> None:
        self.tail, self.head, self.vertices = tail, head, int(max(tail.max(), head.max())) + 1

    def empty_set(self) -> IndependentSet:
        return Forest(self.tail, self.head, self.vertices)

    def columns(self) -> dict[str, Ints]:
        return {"from": self.tail, "to": self.head}


class OracleSet(IndependentSet):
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
    """A user's function that says whether a list of distinct green indices is independent."""

    def __init__(self, independent: Callable[[list[int]], bool], greens: int) -> None:
        self.independent, self.greens = independent, greens

    def is_independent(self, elements: Sequence[int]) -> bool:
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
        return OracleSet(self.is_independent, self.greens)
