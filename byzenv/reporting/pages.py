"""Filling in the page templates. Everything that a user wrote is escaped."""

from pathlib import Path
from typing import Any

import jinja2

from byzenv.auditing.findings import CAVEAT
from byzenv.files.writing import write_text
from byzenv.names import short_id
from byzenv.reporting.numbers import figure_text, interval_text

REPORT = "report.html"


def write_page(folder: Path, template: str, **content: Any) -> Path:
    pages = jinja2.Environment(
        loader=jinja2.PackageLoader("byzenv.reporting"), autoescape=True, undefined=jinja2.StrictUndefined
    )
    pages.filters |= {"figure": figure_text, "interval": interval_text, "short": short_id}
    write_text(folder / REPORT, pages.get_template(template).render(caveat=CAVEAT, **content))
    return folder / REPORT
