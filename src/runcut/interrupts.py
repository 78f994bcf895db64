"""What Ctrl-C and SIGTERM do to the `runcut` command, which depends on how far it has come.

While it imports and reads there is nothing to save, so the process ends at once. Raising `KeyboardInterrupt`
there would not do: a library that is being imported may turn it into another error, or print it and go on. Once a
command is about to write, the signals raise `KeyboardInterrupt`, so that it can save its best plan and tidy up.

This module is loaded before any other of the command's, so it imports next to nothing.
"""

import os
import signal

INTERRUPTED = 130  # The exit status, as shells give it for Ctrl-C.

_SIGNALS = (signal.SIGINT, signal.SIGTERM)


def exit_on_interrupt() -> None:
    for number in _SIGNALS:
        signal.signal(number, _exit_at_once)


def raise_on_interrupt() -> None:
    """Follows `exit_on_interrupt`. A program that calls a command itself keeps its own handlers."""
    for number in _SIGNALS:
        if signal.getsignal(number) is _exit_at_once:
            signal.signal(number, signal.default_int_handler)


def ignore_interrupts() -> None:
    """For the last writes of a run, which take a moment and must not be cut short."""
    for number in _SIGNALS:
        signal.signal(number, signal.SIG_IGN)


def _exit_at_once(*_: object) -> None:
    try:
        os.write(2, b"interrupted\n")
    finally:
        os._exit(INTERRUPTED)
