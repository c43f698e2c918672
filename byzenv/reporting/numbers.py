"""Scores as people read them."""

from collections.abc import Mapping
from typing import Any


def figure_text(number: float | None) -> str:
    return "–" if number is None else f"{number:#.3g}".rstrip(".") if number else "0"


def interval_text(result: Mapping[str, Any]) -> str:
    """A question mark follows an upper end that is not certified."""
    if result["kind"] == "exact":
        return "exact"
    return f"[{figure_text(result['low'])}, {figure_text(result['high'])}{'' if result['high_certified'] else '?'}]"
