"""Random packing programs, with the sizes and values that trouble solvers."""

import numpy as np

SIZES = {
    "uniform": lambda rng, n, d: rng.random((n, d)),
    "unit": lambda rng, n, d: np.ones((n, d)),
    "sparse": lambda rng, n, d: rng.random((n, d)) * (rng.random((n, d)) < 0.3),
    "binary": lambda rng, n, d: rng.integers(2, size=(n, d)).astype(float),
    "thirds": lambda rng, n, d: rng.integers(4, size=(n, d)) / 3,
    "five kinds": lambda rng, n, d: rng.random((5, d))[rng.integers(5, size=n)],
    "many scales": lambda rng, n, d: 10 ** rng.uniform(-6, 0, (n, d)),
}
VALUES = {
    "exponential": lambda rng, sizes: rng.exponential(size=len(sizes)),
    "equal": lambda rng, sizes: np.ones(len(sizes)),
    "mostly zero": lambda rng, sizes: rng.random(len(sizes)) * (rng.random(len(sizes)) < 0.1),
    "proportional": lambda rng, sizes: sizes.sum(axis=1),
    "many scales": lambda rng, sizes: 10 ** rng.uniform(-12, 12, len(sizes)),
    "two scales": lambda rng, sizes: np.where(rng.random(len(sizes)) < 0.03, 1e12, 1e-12),
}


def draw_program(seed, n, d, values="exponential", sizes="uniform"):
    rng = np.random.default_rng(seed)
    drawn_sizes = SIZES[sizes](rng, n, d)
    return VALUES[values](rng, drawn_sizes), drawn_sizes
