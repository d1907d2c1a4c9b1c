"""The start of the `fgsp` command."""

import gc
import sys

_OBJECTS_PER_COLLECTION = 50_000  # at the default, collecting adds a tenth to loading the libraries


def run() -> None:
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    try:
        from fgsp._cli.app import main

        main()
    except KeyboardInterrupt:  # while Python was still loading the commands
        sys.exit(130)
    finally:
        gc.freeze()  # collecting the libraries' objects at exit would take the command past its time limit


if __name__ == "__main__":
    run()
