"""The two controls."""


def greedy(known, stream, coins):
    return known.bag().fill(stream)


def random_items(known, stream, coins, count=None):
    """Selection sampling: every set of `count` positions is equally likely."""
    count, coins, chosen = count or min(known.rank, known.n), coins.fork(), []
    for item in stream:
        if len(chosen) == count:
            break
        if coins.chance((count - len(chosen)) / (known.n - item.position)):
            chosen.append(item)
    return known.bag().fill(chosen)


def sample(known, stream, coins):
    return random_items(known, stream, coins, 1)
