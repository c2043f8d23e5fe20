from dataclasses import asdict, replace
from pathlib import Path

import click

from bcigui.cli import console
from bcigui.cli.console import PATH
from bcigui.cli.reading import read, reading_options


@click.command("evaluate")
@click.argument("model_file", type=PATH, metavar="MODEL")
@click.argument("file", type=PATH)
@console.labels_option
@click.option("--events", default="", metavar="T0=rest,T1=left", help="The task of each event.")
@console.timing_options
@console.caution_option
@console.learning_options
@click.option("--rest", is_flag=True, help="The recording has no cues, and all of it is rest.")
@console.json_option
@click.option("--report", type=PATH, metavar="OUT.html", help="Also write a report with findings.")
@reading_options
def command(
    model_file: Path,
    file: Path,
    labels: Path | None,
    events: str,
    skip: float | None,
    length: float | None,
    caution: float | None,
    learn: bool,
    save_model: Path | None,
    rest: bool,
    as_json: bool,
    report: Path | None,
) -> None:
    """Score a model on a cued recording.

    Events, skip and length are as in training unless they are given.
    """
    from bcigui.cli.learned import keep_learned
    from bcigui.decoders.model_file import load_model
    from bcigui.evaluation.testing import as_rest, evaluate_learning, evaluate_model
    from bcigui.evaluation.trial_words import endings_text, hits_text
    from bcigui.evaluation.wording import score_rows
    from bcigui.experiment.runs.ownership import other_subject_warnings
    from bcigui.recordings.trials import parse_tasks

    console.check_learning(learn, save_model, [model_file, file, labels, report])
    if learn and (report or rest):
        other = "--report" if report else "--rest"
        advice = (
            "Save the model, and report on a later run"
            if report
            else "Add it with 'bcigui train --start-from MODEL --rest FILE'"
        )
        raise click.UsageError(f"--learn does not go with {other}. {advice}.")
    if report:
        from bcigui.reports.page import is_report

        console.check_output(report, filter(None, (model_file, file, labels)), is_report)
    model, recording = load_model(model_file), read(file, labels)
    mapping = model.mapping_for(recording, parse_tasks(events), skip, length)
    if rest:
        recording, mapping = as_rest(model, recording)
    with console.progress_line() as progress:
        if report:
            from bcigui.reports.session import evaluate_and_report

            scores = evaluate_and_report(
                model, recording, mapping, report, model_file, caution, progress, rest
            )
        elif learn:
            scores, learned = evaluate_learning(model, recording, mapping, progress, caution)
        else:
            scores = evaluate_model(model, recording, mapping, progress, caution)
    scores = replace(scores, warnings=(*scores.warnings, *other_subject_warnings(model, file)))
    console.warn(scores.warnings)
    if as_json:
        console.print_json({"decoder": model.decoder_name} | asdict(scores))
    else:
        table = [("Decoder", model.decoder_name), *score_rows(scores)]
        if hits := scores.hit_rate:
            table += [("Hits with a bar", hits_text(hits)), ("Other trials", endings_text(hits))]
        console.print_table(table)
        click.echo()
        rows = [(task, *row) for task, row in zip(scores.tasks, scores.confusion, strict=True)]
        console.print_table([("cue \\ decision", *model.label_names), *rows], numbers=True)
        if report:
            click.echo(f"\nSaved {report}.")
    if learn:  # last, so that a full disk does not cost the scores too
        keep_learned(model, learned, save_model)
