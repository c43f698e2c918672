"""Turning numba's complaints into a line of the user's code and what to change there."""

import linecache
import os
import re
from types import FunctionType

from byzenv.base.errors import AlgorithmError

ALLOWED = "numbers, NumPy arrays, and lists or tuples of numbers"
# For patterns in numba's message; the first that matches is used.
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
    source = linecache.getline(*place).strip()
    where = f"{place[0]}, line {place[1]}" + (f": `{source}`" if source else "")
    return AlgorithmError(f"{name} cannot be compiled ({where}): {advice}. Without byzenv.jit it runs as Python")


def compile_error(name: str, error: Exception, functions: list[FunctionType], unfit: dict[str, str]) -> AlgorithmError:
    text = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    return cannot_compile(name, _place(text, functions), _advice(text, unfit))


def _place(text: str, functions: list[FunctionType]) -> tuple[str, int]:
    """The innermost comes first in numba's message."""
    files = {os.path.basename(one.__code__.co_filename): one.__code__.co_filename for one in functions}
    for match in re.finditer(r'File "([^"]+)", line (\d+)| at (\S[^\n]*?) \((\d+)\)|Raised from ([^\n]+):(\d+)', text):
        file, line = filter(None, match.groups())
        if os.path.basename(file) in files:
            return files[os.path.basename(file)], int(line)
    line = re.search(r"[Ll]ine (\d+)", text)
    return functions[0].__code__.co_filename, int(line[1]) if line else functions[0].__code__.co_firstlineno


def _advice(text: str, unfit: dict[str, str]) -> str:
    if field := re.search(r"no compiled field '(\w+)'", text):
        if field[1] in unfit:
            return f"the field {field[1]} holds {unfit[field[1]]}; fields may be {ALLOWED}, each of one type"
        return f"there is no field or method {field[1]}; assign it in start or __init__"
    for pattern, advice in ADVICE:
        if match := re.search(pattern, text):
            return advice.format(*match.groups())
    said = [
        line.strip()
        for line in text.splitlines()
        if line.strip() and not line.startswith(("Failed in", "- Resolution", "Invalid use of BoundFunction"))
    ]
    return f'numba says "{said[0][:200] if said else "no more"}"; rewrite the line with {ALLOWED}, loops and math'
