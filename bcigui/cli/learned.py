"""What the commands do with a model that has learned."""

from collections.abc import Mapping
from pathlib import Path

import click

from bcigui.common.errors import BciguiError
from bcigui.common.files import unused_path
from bcigui.common.folders import rescue_folder
from bcigui.decoders.model import Model
from bcigui.decoders.model_file import save_model
from bcigui.evaluation.wording import learning_text
from bcigui.experiment.learned_models import model_after_run, trials_learned


def keep_learned(before: Model, after: Model, path: Path | None) -> None:
    """It reports on standard error, as standard output may be JSON."""
    if path:
        save_model(after, path)
    learned = trials_learned(after) > trials_learned(before)
    kept = f" Saved {path}." if path else " Give --save-model to keep that." * learned
    click.echo(learning_text(before, after) + kept, err=True)


def keep_learned_live(
    before: Model,
    after: Model,
    path: Path | None,
    run: Path | None,
    events: Mapping[str, str] | None,
) -> None:
    """A live run cannot be made again, so a model that cannot be saved there is saved elsewhere."""
    if trials_learned(after) > trials_learned(before):
        after = model_after_run(after, run, events)
    try:
        keep_learned(before, after, path)
    except BciguiError as error:
        assert path
        rescued = unused_path(rescue_folder() / path.name)
        save_model(after, rescued, make_folder=True)
        raise BciguiError(f"{error} The model was saved as {rescued} instead.") from error
