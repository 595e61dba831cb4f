"""`runoff study frequency`."""

import argparse

from runoff.cli.arguments import Commands


def add_parser(commands: Commands, common: argparse.ArgumentParser) -> None:
    pass
