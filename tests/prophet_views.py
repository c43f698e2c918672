"""Views of a prophet instance that only the tests need."""

import numpy as np

from byzenv.instances.prophets.instance import ProphetInstance


def item_distribution(instance, t):
    """The ascending values of a discrete item, and their probabilities."""
    items = instance.items
    distribution = items.distributions[items.which[t]]
    scale = 1.0 if items.scales is None else items.scales[t]
    values, position = np.unique(np.minimum(distribution.values * scale, items.cap), return_inverse=True)
    return values, np.bincount(position, distribution.probabilities)


def with_budget(instance, budget):
    return ProphetInstance(instance.items, instance.sizes, budget)
