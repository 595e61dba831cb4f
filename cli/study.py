"""`runoff study`."""

import argparse

from runoff.cli import study_calibration, study_frequency
from runoff.cli.arguments import Commands


def add_parser(commands: Commands, common: argparse.ArgumentParser) -> None:
    parser = commands.add_parser(
        "study",
        help="run an experiment whose truth is known",
        description="Run an experiment whose truth is known. It is stored as a run, with a report.",
    )
    studies = parser.add_subparsers(title="studies", metavar="STUDY", required=True)
    study_calibration.add_parser(studies, common)
    study_frequency.add_parser(studies, common)
