"""What the commands do with a model that has learned."""

from pathlib import Path

import click

from bcigui.decoders.model import Model
from bcigui.decoders.model_file import save_model
from bcigui.evaluation.wording import learning_text


def keep_learned(before: Model, after: Model, path: Path | None) -> None:
    """It reports on standard error, as standard output may be JSON."""
    if path:
        save_model(after, path)
    kept = f"Saved {path}." if path else "Give --save-model to keep that."
    click.echo(f"{learning_text(before, after)} {kept}", err=True)
