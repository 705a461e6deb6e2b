import signal
import sys

from tests.regress.command import main

if __name__ == "__main__":
    # As an interrupt does, so that the workers and their simulators are stopped too.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit("Interrupted.")
