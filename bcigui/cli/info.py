from dataclasses import asdict
from pathlib import Path

import click

from bcigui.cli.console import PATH, json_option, labels_option, print_json, print_table, warn
from bcigui.cli.reading import read, reading_options


@click.command("info")
@click.argument("file", type=PATH)
@labels_option
@json_option
@reading_options
def command(file: Path, labels: Path | None, as_json: bool) -> None:
    """Show what a recording holds."""
    from bcigui.guard.survey import survey_electrodes
    from bcigui.recordings.summary import summarise

    recording = read(file, labels)
    summary = summarise(recording)
    if survey := survey_electrodes(recording):
        summary.warnings.extend(survey.warnings())
    if as_json:
        print_json(asdict(summary))
        return
    events = ", ".join(f"{name} ({count})" for name, count in summary.events.items())
    kind = "pattern table" if recording.signal.is_table else "raw EEG"
    rows = [
        ("Kind", kind + ", simulated" * summary.simulated),
        ("Channels", f"{len(summary.channels)}: {', '.join(summary.channels)}"),
        ("Sampling rate", f"{summary.sampling_rate:g} Hz"),
        ("Samples", f"{summary.samples} ({recording.duration:.1f} s)"),
        ("Events", events or "none"),
    ]
    if summary.amplitude_uv is not None:
        rows.append(("Amplitude", f"{summary.amplitude_uv:.3g} µV"))
    print_table(rows)
    warn(summary.warnings)
