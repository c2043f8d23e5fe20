from pathlib import Path
from typing import TYPE_CHECKING

import click

from bcigui.cli import console
from bcigui.cli.console import PATH
from bcigui.cli.reading import read, reading_options
from bcigui.common.errors import BciguiError

if TYPE_CHECKING:
    from bcigui.progress.record import Record

_PAIRS_A_TABLE = 4


@click.command("progress")
@click.argument("paths", type=PATH, nargs=-1, metavar="[FILE | FOLDER]...")
@click.option("--model", type=PATH, metavar="MODEL", help="Scores runs that were not decoded live.")
@click.option("--events", default="", metavar="T0=rest,T1=left", help="The task of each event.")
@console.timing_options
@click.option("--runs", "by_run", is_flag=True, help="Print a row for each run.")
@console.json_option
@click.option("--report", type=PATH, metavar="OUT.html", help="Also write a report with plots.")
@click.option("--csv", type=PATH, metavar="OUT.csv", help="Also write a table of all subjects.")
@reading_options
def command(
    paths: tuple[Path, ...],
    model: Path | None,
    events: str,
    skip: float | None,
    length: float | None,
    by_run: bool,
    as_json: bool,
    report: Path | None,
    csv: Path | None,
) -> None:
    """Show a subject's progress, by date.

    Give recordings, a folder of them, a subject's folder, or a data folder. With none, it takes
    every subject of the window's data folder.
    """
    from bcigui.common.folders import data_folder
    from bcigui.decoders.model_file import load_model
    from bcigui.progress import tables
    from bcigui.progress.finding import find_files
    from bcigui.progress.record import Measurer, warnings_of
    from bcigui.progress.runs import Scoring
    from bcigui.recordings.trials import parse_tasks

    inputs = [*paths, *filter(None, [model])]
    if report and csv and report.resolve() == csv.resolve():
        raise BciguiError(f"{csv} is given twice. Choose another name for --csv.")
    if report:
        from bcigui.reports.page import is_report

        console.check_output(report, inputs, is_report)
    if csv:
        console.check_output(csv, inputs, tables.is_progress_table)
    if not (paths or data_folder().is_dir()):
        raise BciguiError(f"Nothing is recorded in {data_folder()} yet. Give files or a folder.")
    scoring = Scoring(load_model(model) if model else None, parse_tasks(events), skip, length)
    with console.progress_line() as progress:
        records = Measurer(scoring, read).records(find_files(paths or [data_folder()]), progress)
    if not any(record.sessions for record in records):
        reasons = [why for record in records for why in record.skipped.values()]
        raise BciguiError("\n".join(reasons) or "No run has been recorded yet. Record one first.")
    console.warn(warnings_of(records))
    if as_json:
        console.print_json(tables.as_json(records))
    else:
        _print(records, by_run)
    if csv:
        tables.write_table(records, csv)
    if report:
        from bcigui.reports.progress import write_progress_report

        write_progress_report(records, report)
    for path in filter(None, (csv, report)):
        click.echo(f"Saved {path}.", err=as_json)


def _print(records: list["Record"], by_run: bool) -> None:
    from bcigui.progress import wording

    for record in records:
        click.echo(record.subject + " (simulated EEG)" * record.simulated)
        if sessions := record.single_runs if by_run else record.sessions:
            console.print_table([wording.headings(by_run), *wording.rows(sessions, by_run)])
        for line in wording.model_lines(record) if sessions else ["No runs."]:
            click.echo(line)
        pairs = record.pairs if len(record.pairs) > 1 else []
        for first in range(0, len(pairs), _PAIRS_A_TABLE):
            some = pairs[first : first + _PAIRS_A_TABLE]
            rows = [
                [
                    each.runs[0].path.stem if by_run else wording.date_text(each),
                    *(wording.of_pair(pair).text(each) for pair in some),
                ]
                for each in sessions
                if each.pairs
            ]
            click.echo()
            console.print_table([["Distinctness", *map(wording.pair_text, some)], *rows])
        click.echo()
    click.echo("In brackets: the 95 % interval. Training runs count in no accuracy or hit rate.")
    if not any(record.models for record in records):
        click.echo("No run has tested a model. --model scores those that were not decoded live.")
