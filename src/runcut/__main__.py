"""Where the `runcut` command starts."""


def main() -> None:
    """Takes charge of Ctrl-C before the commands are imported."""
    try:
        from runcut.interrupts import exit_on_interrupt

        exit_on_interrupt()
    except KeyboardInterrupt:
        raise SystemExit(130) from None
    from runcut import cli

    cli.main()


if __name__ == "__main__":
    main()
