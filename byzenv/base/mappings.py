"""Name the mappings whose contents come from users, and are checked where they are read."""

from typing import Any

# The keyword arguments of an environment or an algorithm.
Arguments = dict[str, Any]
# An object of a JSON or TOML file.
Document = dict[str, Any]
