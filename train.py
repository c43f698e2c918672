"""The same as `byzenv train`."""

import sys

from byzenv.cli import main

if __name__ == "__main__":
    main(["train", *sys.argv[1:]])
