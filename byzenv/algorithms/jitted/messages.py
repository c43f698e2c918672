"""Turns numba's errors into messages that quote a line of the user's code and say what to change there."""

import linecache
import os
import re
from types import FunctionType

from byzenv.base.errors import AlgorithmError

ALLOWED = "numbers, NumPy arrays, and lists or tuples of numbers"
# Numba's own words are cut to this many characters, since they can spell out very long types.
LONGEST_QUOTE = 200
# Each pair is a pattern in numba's message and the advice for it. The first pattern that matches is used.
ADVICE = (
    (r"byzenv advises: (.*)", "{0}"),
    ("a list of whole numbers gets a float", "write the list's first entries as floats, such as 0.0"),
    (
        r"Unknown attribute '(\w+)' of type rng",
        "compiled code has no rng.{0}; build it from rng.random or rng.integers",
    ),
    # Only the frozen copy of a module has no origin after its name.
    (
        r"Unknown attribute '(\w+)' of type Module\(<module '([\w.]+)'>",
        "{1}.{0} is missing, or numba cannot use it; use " + ALLOWED + ", math, and plain functions of your own",
    ),
    (
        r"Unknown attribute '(\w+)' of type Module\(<module '([\w.]+)'",
        "numba has no {1}.{0}; write it out with loops, math and NumPy",
    ),
    (
        r"Unknown attribute '(\w+)' of type readonly array",
        "item.size is an array in compiled code, and has no {0}; copy it with np.array",
    ),
    (r"setitem\(readonly array", "item.size and global arrays cannot be changed; change a copy"),
    (r"Untyped global name '(\w+)'", "numba cannot use {0}; use " + ALLOWED + ", math, and plain functions"),
    (
        r"Use of unsupported NumPy function '([\w.]+)'",
        "numba has no {0}, or not with these arguments; write it out with loops",
    ),
    (
        r"Cannot unify|Can't unify return",
        "a variable or a returned value must keep one type; give every branch the same kind of value",
    ),
    (r"yield in a closure", "put square brackets around the generator expression"),
    (
        r"Cannot infer the type of variable|imprecise type",
        "numba cannot tell what an empty container will hold; use a NumPy array of fixed size",
    ),
    (
        r"No implementation of function \w+\(<[\w -]*?'?([\w.]+)(?: at 0x\w+)?'?>",
        "numba has no {0} for these arguments; drop its keywords, turn lists into arrays, or write a loop",
    ),
)


def cannot_compile(name: str, place: tuple[str, int], advice: str) -> AlgorithmError:
    """Return the error that refuses the class `name`, quoting the source at `place`, a file and a line number."""
    source = linecache.getline(*place).strip()
    where = f"{place[0]}, line {place[1]}" + (f": `{source}`" if source else "")
    return AlgorithmError(f"{name} cannot be compiled ({where}): {advice}. Without byzenv.jit it runs as Python")


def compile_error(
    name: str, error: Exception, functions: list[FunctionType], unsupported: dict[str, str]
) -> AlgorithmError:
    """Translate numba's `error` about `functions`. `unsupported` describes the fields that cannot be compiled."""
    text = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    return cannot_compile(name, _failing_line(text, functions), _advice(text, unsupported))


def _failing_line(text: str, functions: list[FunctionType]) -> tuple[str, int]:
    """Return the first file and line of the user's code in numba's message, which lists the innermost first."""
    files = {os.path.basename(one.__code__.co_filename): one.__code__.co_filename for one in functions}
    for match in re.finditer(r'File "([^"]+)", line (\d+)| at (\S[^\n]*?) \((\d+)\)|Raised from ([^\n]+):(\d+)', text):
        file, line = filter(None, match.groups())
        if os.path.basename(file) in files:
            return files[os.path.basename(file)], int(line)
    line = re.search(r"[Ll]ine (\d+)", text)
    return functions[0].__code__.co_filename, int(line[1]) if line else functions[0].__code__.co_firstlineno


def _advice(text: str, unsupported: dict[str, str]) -> str:
    """Return what the user should change, given numba's message. An unknown message is quoted."""
    if field := re.search(r"no compiled field '(\w+)'", text):
        if field[1] in unsupported:
            return f"the field {field[1]} holds {unsupported[field[1]]}; fields may be {ALLOWED}, each of one type"
        return f"there is no field or method {field[1]}; assign it in start or __init__"
    for pattern, advice in ADVICE:
        if match := re.search(pattern, text):
            return advice.format(*match.groups())
    complaints = [
        line.strip()
        for line in text.splitlines()
        if line.strip() and not line.startswith(("Failed in", "- Resolution", "Invalid use of BoundFunction"))
    ]
    quote = complaints[0][:LONGEST_QUOTE] if complaints else "no more"
    return f'numba says "{quote}"; rewrite the line with {ALLOWED}, loops and math'
