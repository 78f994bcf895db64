"""Where the `runcut` command starts."""

from runcut.interrupts import exit_on_interrupt


def main() -> None:
    """Takes charge of Ctrl-C before the commands are imported."""
    exit_on_interrupt()
    from runcut import cli

    cli.main()


if __name__ == "__main__":
    main()
