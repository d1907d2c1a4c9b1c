"""The start of the `fgsp` command."""

import gc
import sys


def run() -> None:
    try:
        from fgsp._cli.app import main

        main()
    except KeyboardInterrupt:  # while Python was still loading the commands
        sys.exit(130)
    finally:
        gc.freeze()  # collecting the libraries' objects at exit would take the command past its time limit


if __name__ == "__main__":
    run()
