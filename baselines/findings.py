"""Write what the records and the other results say into the README and the docs, and draw their plots.

Each sentence comes with its test against them, and nothing is written if one fails. With --check, nothing is
written at all, and a page that is out of date is an error.
"""

import argparse

from pages import attackers, defaults, duels, plots, theorems
from writeup import with_block

from byzenv.files.writing import write_text


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true")
    checking = parser.parse_args().check
    blocks = {
        "readme-headline": duels.headline(),
        "headline": duels.headline(),
        "theorems": theorems.summary(),
        "tightness": theorems.tightness(),
        "quantiles": theorems.quantiles(),
        "shares": duels.by_share(),
        "hardening": duels.hardening(),
        "worst-cases": attackers.audits(),
        "learners": attackers.learners(),
        "learners-in-short": attackers.learners_in_short(),
        "defaults": defaults.defaults(),
    }
    for name, text in blocks.items():
        page, wanted = with_block(name, text)
        if not checking:
            write_text(page, wanted)
        elif wanted != page.read_text("utf-8"):
            raise SystemExit(f"the block {name} of {page.name} is out of date; run baselines/findings.py")
    if not checking:
        plots.draw()


if __name__ == "__main__":
    main()
