"""Putting measured tables into the docs, between markers, so that no figure is typed by hand."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from byzenv.files.writing import write_text

ROOT = Path(__file__).resolve().parents[1]
RESULTS = ROOT / "baselines" / "results"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(cells)} |" for cells in [header, ["---"] * len(header), *rows])


def with_block(name: str, text: str) -> tuple[Path, str]:
    """Return the page that has the block of this name, and that page's text with this in the block."""
    opening, closing = f"<!-- measured: {name} -->", "<!-- end -->"
    pattern = re.compile(f"{re.escape(opening)}.*?{closing}", re.DOTALL)
    pages = {page: page.read_text("utf-8") for page in (ROOT / "README.md", *(ROOT / "docs").rglob("*.md"))}
    holders = [page for page, markdown in pages.items() for _ in pattern.finditer(markdown)]
    if len(holders) != 1:
        raise SystemExit(f"the README and the docs must have exactly one block {opening}")
    return holders[0], pattern.sub(lambda _: f"{opening}\n{text}\n{closing}", pages[holders[0]])


def replace_block(name: str, text: str) -> None:
    write_text(*with_block(name, text))
