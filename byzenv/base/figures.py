"""Scores as people read them."""

from byzenv.base.mappings import Document

CAVEAT = "An attack proves an upper bound on the algorithm's worst case. An attack that fails proves nothing."


def figure_text(number: float | None) -> str:
    return "–" if number is None else f"{number:#.3g}".rstrip(".") if number else "0"


def interval_text(result: Document) -> str:
    """A question mark follows an upper end that is not certified."""
    if result["kind"] == "exact":
        return "exact"
    return f"[{figure_text(result['low'])}, {figure_text(result['high'])}{'' if result['high_certified'] else '?'}]"
