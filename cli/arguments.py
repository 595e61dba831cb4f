"""Arguments that several commands take."""

import argparse
from datetime import date
from typing import TypeAlias

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"

RUN_HELP = "a run's identifier, enough of its start or end to tell it apart, or `latest`"


def day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a date; write it as 2025-12-31") from None


def count(text: str) -> int:
    if not text.isdecimal() or not 0 < int(text) <= 10**9:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 to a billion")
    return int(text)


def add_direct(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--direct", action="store_true", help="run the same steps without a Prefect server")


def add_kind(parser: argparse._ActionsContainer) -> None:
    parser.add_argument("--kind", choices=("full", "roll-forward"), help="override the cycle's choice")
