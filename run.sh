#!/usr/bin/env bash
# Sets up .venv with the pinned versions if need be, then trains, tests, or only sets up.
set -euo pipefail
cd "$(dirname "$0")"

# Training needs only the package's own dependencies. Tests and linters need everything that is pinned.
case "${1:-}" in
  train) command=(train.py) needs=run ;;
  # Most of the tests' time is compiling, and less optimising saves a third of that.
  test) command=(-m pytest -n 2 --dist worksteal) needs=dev; export NUMBA_OPT="${NUMBA_OPT:-1}" ;;
  setup) command=(-c "") needs=dev ;;
  *) echo "usage: ./run.sh train|test|setup [arguments]" >&2; exit 2 ;;
esac

wanted="$(cat requirements-dev.txt pyproject.toml byzenv/base/version.py | cksum) $PWD"
installed=$(cat .venv/installed 2>/dev/null || true)
if [ "$installed" != "$wanted $needs" ] && [ "$installed" != "$wanted dev" ]; then
  "${PYTHON:-python3}" -c 'import sys; (3, 11) <= sys.version_info < (3, 15) or sys.exit("the pinned packages need Python 3.11 to 3.14; set PYTHON to one")'
  [ -x .venv/bin/python ] || "${PYTHON:-python3}" -m venv .venv
  echo "Installing the pinned packages into .venv" >&2
  install=(.venv/bin/python -m pip install --quiet --constraint requirements-dev.txt)
  if [ "$needs" = dev ]; then
    "${install[@]}" --requirement requirements-dev.txt >&2
  else
    "${install[@]}" hatchling editables >&2
  fi
  "${install[@]}" --no-build-isolation --editable . >&2
  echo "$wanted $needs" > .venv/installed
fi
exec .venv/bin/python "${command[@]}" "${@:2}"
