import sys

from tests.regress.command import main

if __name__ == "__main__":
    sys.exit(main())
