"""Which sets of items may be picked, from the definitions."""

from byzenv.instances.matroids import NO_ELEMENT, Graphic, Laminar


class Bag:
    def add(self, item):
        """Pick the item if it fits."""
        if self.fits(item):
            self.hold(item)

    def fill(self, items):
        for item in items:
            self.add(item)
        return self.items


class Knapsack(Bag):
    """With no rows, it holds one item."""

    def __init__(self, budget, d):
        self.items, self.load, self.limit = [], [0.0] * d, budget * (1 + 1e-9)

    def fits(self, item):
        if not self.load:
            return not self.items
        return all(used + size <= self.limit for used, size in zip(self.load, item.size, strict=True))

    def hold(self, item):
        self.items.append(item)
        self.load = [used + size for used, size in zip(self.load, item.size, strict=True)]


class Independent(Bag):
    def __init__(self, matroid):
        self.items, self.elements, self.matroid = [], [], matroid

    def fits(self, item):
        return item.element == NO_ELEMENT or independent(self.matroid, [*self.elements, item.element])

    def hold(self, item):
        self.items.append(item)
        if item.element != NO_ELEMENT:
            self.elements.append(item.element)


def independent(matroid, elements):
    """A repeated element stands for a red that copies a green."""
    if isinstance(matroid, Laminar):
        return _within_capacities(matroid, elements)
    if isinstance(matroid, Graphic):
        return _is_forest([(int(matroid.tail[edge]), int(matroid.head[edge])) for edge in elements])
    return len(set(elements)) == len(elements) and matroid.independent(elements)


def _within_capacities(matroid, elements):
    counts = {}
    for element in elements:
        node = int(matroid.smallest_set[element])
        while node >= 0:
            counts[node] = counts.get(node, 0) + 1
            node = int(matroid.parent[node])
    return all(count <= matroid.capacity[node] for node, count in counts.items())


def _is_forest(edges):
    trees = {vertex: {vertex} for edge in edges for vertex in edge}
    for tail, head in edges:
        if head in trees[tail]:
            return False
        joined = trees[tail] | trees[head]
        trees.update(dict.fromkeys(joined, joined))
    return True
