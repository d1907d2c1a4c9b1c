"""The start of the `fgsp` command."""

import sys


def run() -> None:
    try:
        from fgsp._cli.app import main

        main()
    except KeyboardInterrupt:  # while Python was still loading the commands
        sys.exit(130)


if __name__ == "__main__":
    run()
