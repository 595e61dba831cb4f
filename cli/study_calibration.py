"""`runoff study calibration`."""

import argparse

from runoff.cli.arguments import Commands, count
from runoff.cli.output import DONE, print_json, table
from runoff.errors import InputError

_MOST_TRIALS = 5000


def add_parser(commands: Commands, common: argparse.ArgumentParser) -> None:
    parser = commands.add_parser(
        "calibration",
        parents=[common],
        help="test margins on Houltram's two processes",
        description="Value histories from Houltram's two processes, and see how often each margin suffices.",
    )
    parser.add_argument(
        "--trials", type=count, default=200, metavar="N", help="histories from each process (default: 200)"
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from runoff.results.calibration import calibration_tables, stored_trials
    from runoff.store.database import open_store
    from runoff.store.history import open_run
    from runoff.studies.calibration import KIND, findings, run_trials
    from runoff.study_run import record_study
    from runoff.tasks.workers import open_workers
    from runoff.workspace import Workspace

    if arguments.trials > _MOST_TRIALS:
        raise InputError(
            f"--trials {arguments.trials:,} would take hours. Ask for {_MOST_TRIALS:,} or fewer."
        )
    workspace = Workspace.open(arguments.workspace)
    settings = workspace.settings
    with open_workers(settings.execution) as spread:
        run_id = record_study(
            workspace,
            KIND,
            lambda run: calibration_tables(
                run_trials(arguments.trials, settings.simulation.seed, settings.risk, run.spread)
            ),
            spread,
        )
    with open_store(workspace.results_url) as store, open_run(store, run_id) as stored:
        header, trials = stored.header, stored_trials(stored)
    found, truth = findings(trials), next(trial for trial in trials if trial.process == 2)
    if arguments.json:
        print_json(
            {name: getattr(header, name) for name in ("run_id", "status", "report_path")}
            | {
                "process_2": {name: value for name, value in vars(truth).items() if name.startswith("true_")},
                "findings": [vars(each) | {"uniformity": each.uniformity.distance} for each in found],
            }
        )
        return DONE
    rows = [
        [
            *(each.process, each.method, f"{each.trials:,}", f"{each.bias:+.1%}"),
            *(
                f"{each.quartile_understated:.0%}",
                f"{each.sufficiency:.1%}",
                f"{each.uniformity.distance:.1f}",
            ),
        ]
        for each in found
    ]
    columns = ["Process", "Method", "Histories", "Bias", "75th too low", "75th sufficient", "D"]
    print(table(columns, rows, right=(2, 3, 4, 5, 6)))
    print(
        f"\nProcess 2 has mean {truth.true_mean:,.0f}, standard deviation "
        f"{truth.true_standard_deviation:,.0f} and 75th percentile {truth.true_upper_quartile:,.0f}."
    )
    print(f"\nReport: {header.report_path}")
    return DONE
