"""Commands as the user can paste them into their own shell."""

import re
import shlex
import subprocess
import sys
from collections.abc import Iterable

# Neither cmd nor PowerShell gives these characters a meaning inside a word.
_PLAIN_ON_WINDOWS = re.compile(r"[\w+=:./\\-]+")


def command_line(words: Iterable[str]) -> str:
    return " ".join(map(_quoted_for_windows, words)) if sys.platform == "win32" else shlex.join(words)


def _quoted_for_windows(word: str) -> str:
    if _PLAIN_ON_WINDOWS.fullmatch(word):
        return word
    # The library quotes a word only if it holds a space, so one is put in front and then taken out.
    return '"' + subprocess.list2cmdline([" " + word])[2:]
