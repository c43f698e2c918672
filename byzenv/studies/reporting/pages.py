"""Filling in the page templates. Everything that a user wrote is escaped."""

from pathlib import Path

import jinja2

from byzenv.attacks.results import terms_text
from byzenv.base.figures import CAVEAT, figure_text, interval_text, number_text, quantiles_text
from byzenv.files.writing import write_text
from byzenv.games.catalog import short_id

REPORT = "report.html"


def write_page(folder: Path, template: str, **content: object) -> Path:
    pages = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__), autoescape=True, undefined=jinja2.StrictUndefined
    )
    pages.filters |= {"figure": figure_text, "interval": interval_text, "quantiles": quantiles_text, "short": short_id}
    pages.filters |= {"terms": terms_text, "number": number_text}
    write_text(folder / REPORT, pages.get_template(template).render(caveat=CAVEAT, **content))
    return folder / REPORT
