"""`bcigui study`: runs a study's file, and writes its table and report."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from bcigui.cli.console import PATH, check_output, print_table, progress_line, warn
from bcigui.common.errors import BciguiError
from bcigui.common.text import listed, read_text

if TYPE_CHECKING:
    from bcigui.study.summary import Mean, SplitSummary


@click.command("study")
@click.argument("file", type=PATH, metavar="FILE.toml")
@click.option(
    "-o",
    "--output",
    type=PATH,
    metavar="FOLDER",
    help="For the table and the report.  [default: FILE-results, beside FILE]",
)
@click.option(
    "--jobs", type=click.IntRange(min=1), metavar="N", help="Models to fit at once.  [default: 1]"
)
@click.option("--scheduler", metavar="ADDRESS", help="A Dask scheduler, whose workers then fit.")
def command(file: Path, output: Path | None, jobs: int | None, scheduler: str | None) -> None:
    """Compare decoders over many subjects.

    Run again, it computes only what is missing or has changed.
    """
    from bcigui.reports.page import command_text, is_report
    from bcigui.study.plan import data_folder, plan_fits
    from bcigui.study.report import places_of, write_report
    from bcigui.study.running import run_fits
    from bcigui.study.study_file import load_study
    from bcigui.study.summary import summarise
    from bcigui.study.table import is_study_table, write_table

    if jobs and scheduler:
        raise BciguiError("With --scheduler, the cluster's workers do the jobs. Leave --jobs out.")
    study, source = load_study(file), read_text(file)
    fits = plan_fits(study, data_folder(study, file))
    folder = _made(output or file.with_name(f"{file.stem}-results"))
    table, report = folder / "table.csv", folder / "report.html"
    check_output(table, [file], is_study_table)
    check_output(report, [file], is_report)
    try:
        with progress_line() as progress:
            rows = run_fits(fits, folder / "scores", jobs or 1, scheduler, progress)
    except KeyboardInterrupt:
        raise BciguiError("Stopped. What was finished is kept: run it again to go on.") from None

    options = {"-o": output, "--jobs": jobs, "--scheduler": scheduler}
    words = [word for option in options.items() if option[1] for word in option]
    write_table(rows, table)
    write_report(study, rows, report, command_text("bcigui", "study", file, *words), source)
    for split in summarise(rows):
        _print_split(split)
    resumed = sum(row.resumed for row in rows)
    click.echo(
        f"Saved {table} and {report}."
        + f" {resumed} of {len(rows)} tests were kept from before." * bool(resumed)
    )
    warnings = places_of(rows, lambda row: row.scores.warnings if row.scores else ())
    warn(f"{place}: {message}" for message, place in warnings.items())
    if failures := places_of(rows, lambda row: filter(None, [row.failure])):
        for message, place in failures.items():
            click.echo(f"Failed: {place}: {message}", err=True)
        raise BciguiError(
            f"{sum(not row.scores for row in rows)} of {len(rows)} tests failed, as said above. "
            "Mend that and run the study again: only those are repeated."
        )


def _made(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise BciguiError(
            f"The folder {folder} could not be made: {error.strerror}. Name another with -o."
        ) from error
    return folder


def _print_split(split: "SplitSummary") -> None:
    from bcigui.evaluation.wording import percent

    def line(title: str, means: list["Mean | None"]) -> list[str]:
        chances = dict.fromkeys(percent(mean.chance) for mean in means if mean)
        values = (percent(mean.value if mean else None) for mean in means)
        return [title, " or ".join(chances) or "–", *values]

    lines = [["Subject", "Chance", *split.decoders]]
    for subject in split.test_files:
        lines.append(line(subject, [split.cells.get((subject, d)) for d in split.decoders]))
    if (count := max((mean.count for mean in split.means.values()), default=0)) > 1:
        lines.append(line(f"Mean of {count}", [split.means.get(d) for d in split.decoders]))
    click.echo(f"{split.name}: balanced accuracy")
    print_table(lines, numbers=True)
    if count > 1 and split.left_out:
        click.echo(f"The means leave out {listed(split.left_out)}.")
    click.echo()
