"""The `runoff` command. Each command imports what it needs late, so that `--help` answers at once."""

import argparse
import atexit
import errno
import gc
import logging
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from runoff.cli import (
    approve,
    audit,
    backtest,
    demo,
    diff,
    export,
    init,
    load,
    report,
    reproduce,
    runs,
    serve,
    study,
    trigger,
    value,
    verify,
)
from runoff.cli.output import BAD_INPUT, UNEXPECTED, print_json
from runoff.errors import InputError, UnfinishedError

_COMMANDS = (
    demo,
    init,
    load,
    value,
    serve,
    trigger,
    runs,
    diff,
    report,
    export,
    audit,
    reproduce,
    approve,
    verify,
    backtest,
    study,
)
_INTERRUPTED = 130
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)

log = logging.getLogger("runoff")


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="runoff",
        description="Value an insurer's outstanding claims, from unit records to a report.",
        epilog=(
            "Exit status: 0 done, 1 unexpected failure, 2 bad usage, settings or file, 3 blocked by a data "
            "check."
        ),
    )
    parser.add_argument("--version", action=_ShowVersion, nargs=0, help="show the version and exit")
    common = argparse.ArgumentParser(add_help=False)
    common.add_argument(
        "--workspace",
        type=Path,
        default=Path(),
        metavar="DIR",
        help="the folder that holds runoff.toml (default: this one)",
    )
    common.add_argument("--json", action="store_true", help="print the outcome as one JSON object")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in _COMMANDS:
        command.add_parser(commands, common)
    return parser


def main(words: Sequence[str] | None = None) -> int:
    arguments = _parse(sys.argv[1:] if words is None else words)
    # The libraries make millions of long-lived objects, which the collector would otherwise keep rescanning.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)  # and would scan again, for two seconds, as Python exits
    progress = logging.StreamHandler(sys.stderr)
    log.addHandler(progress)
    log.setLevel(logging.INFO)
    log.propagate = False
    try:
        return int(arguments.run(arguments))
    except InputError as error:
        return _fail(arguments, str(error), BAD_INPUT)
    except UnfinishedError as error:
        return _fail(arguments, _without_secrets(str(error), arguments.workspace), UNEXPECTED)
    except KeyboardInterrupt:
        return _fail(arguments, "Interrupted.", _INTERRUPTED)
    except BrokenPipeError:  # as in `runoff runs | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return UNEXPECTED
    except Exception as error:
        if os.environ.get("RUNOFF_DEBUG"):
            raise
        if isinstance(error, OSError) and error.errno in _NO_ROOM:
            return _fail(
                arguments,
                f"There is no room to write ({error.strerror}). Free some space and run again.",
                UNEXPECTED,
            )
        cause = _without_secrets(f"{type(error).__name__}: {error}", arguments.workspace)
        return _fail(arguments, f"Unexpected failure. {cause}\nSet RUNOFF_DEBUG=1 to see where.", UNEXPECTED)
    finally:
        log.removeHandler(progress)


def _parse(words: Sequence[str]) -> argparse.Namespace:
    try:
        return build_parser().parse_args(words)
    except SystemExit as stopped:
        if stopped.code and "--json" in words:
            print_json({"status": "failed", "message": "Bad usage. Standard error says what is wrong."})
        raise


def _fail(arguments: argparse.Namespace, message: str, status: int) -> int:
    print(f"runoff: {message}", file=sys.stderr)
    if arguments.json:
        print_json({"status": "failed", "message": message})
    return status


def _without_secrets(text: str, folder: Path) -> str:
    from runoff.workspace import Workspace

    try:
        return Workspace.open(folder).without_secrets(text)
    except InputError:
        return text


class _ShowVersion(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print(f"runoff {version('runoff')}")
        parser.exit()
