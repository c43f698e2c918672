"""Provide the command line. Commands import their work only when they run, so that --help answers at once."""

import sys

from byzenv.base.errors import InputError
from byzenv.cli.commands import app
from byzenv.cli.watchdog import watching_for_ctrl_c


def main(arguments: list[str] | None = None) -> None:
    """Run the command line. Bad input ends it with a message and status 2, and no traceback."""
    try:
        with watching_for_ctrl_c():
            app(arguments, prog_name="byzenv")
    except InputError as error:
        print(f"byzenv: error: {error}", file=sys.stderr)
        raise SystemExit(2) from None
