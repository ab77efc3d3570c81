"""Where the `gnssd` command starts."""

import signal


def main() -> None:
    # While click loads, nothing would catch a KeyboardInterrupt, so Ctrl-C simply ends us.
    on_interrupt = signal.getsignal(signal.SIGINT)
    if on_interrupt is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    from gnssd import cli

    try:
        signal.signal(signal.SIGINT, on_interrupt)
        cli.main()
    except KeyboardInterrupt:
        raise SystemExit(130) from None


if __name__ == "__main__":
    main()
