from dataclasses import replace
from pathlib import Path

import click

from bcigui.cli.console import PATH, json_option, print_json, print_table
from bcigui.common.errors import BciguiError


@click.command("cursor")
@click.option("--d-prime", type=float, metavar="D", help="Of one window.  [default: 1]")
@click.option("--model", type=PATH, metavar="MODEL", help="Take its cross-validated d′ instead.")
@click.option("--tasks", metavar="FIRST,SECOND", help="Which two tasks of the model.")
@click.option("--positions", type=int, metavar="N", help="Odd.  [default: the recommended]")
@click.option(
    "--shift",
    default=0.0,
    metavar="B",
    help="Of the boundary, in standard deviations. Above 0 it favours left and continue.",
)
@click.option("--targets", default=2, help="Of continue/change: 2, 3 or 4.", show_default=True)
@click.option("--variable", is_flag=True, help="Scale each step by the confidence.")
@click.option("--gain", default=2.0, help="Positions in a sure variable step.", show_default=True)
@click.option("--step-seconds", type=float, help="[default: 0.5, or 1 with a model]")
@click.option("--overhead", type=float, help="Steps a trial.  [default: 5, or 2.5 with a model]")
@json_option
def command(
    d_prime: float | None,
    model: Path | None,
    tasks: str | None,
    positions: int | None,
    shift: float,
    targets: int,
    variable: bool,
    gain: float,
    step_seconds: float | None,
    overhead: float | None,
    as_json: bool,
) -> None:
    """Compare right/left with continue/change control."""
    from bcigui.control.cursor_chain import PAPER_PACE, Pace, analyse, recommend_positions
    from bcigui.control.cursor_rule import CursorRule, Scheme

    if model and d_prime is not None:
        raise BciguiError("Both --d-prime and --model give a d′. Leave one out.")
    if tasks and not model:
        raise BciguiError("--tasks names two tasks of a model. Give --model too.")
    rule = CursorRule(targets=targets, scaled=variable, gain=gain, shift=shift)
    pace = PAPER_PACE
    if model:
        from bcigui.experiment.feedback.cursor_feedback import LIVE_PACE

        d_prime, pace = _d_prime_of(model, tasks), LIVE_PACE
    d_prime = 1.0 if d_prime is None else d_prime
    pace = Pace(
        pace.step_seconds if step_seconds is None else step_seconds,
        pace.overhead_steps if overhead is None else overhead,
    )
    recommended = recommend_positions(rule, d_prime, pace)
    rule = replace(rule, positions=recommended if positions is None else positions)
    direct = analyse(replace(rule, scheme=Scheme.RIGHT_LEFT, targets=2), d_prime, pace)
    interactive = analyse(rule, d_prime, pace)
    if as_json:
        keys = ("accuracy", "steps", "bits_per_second")
        print_json(
            {
                "d_prime": d_prime,
                "positions": rule.positions,
                "shift": shift,
                "recommended_positions": recommended,
                "right_left": {key: getattr(direct, key) for key in keys},
                "continue_change": {key: getattr(interactive, key) for key in keys},
            }
        )
        return
    click.echo(
        f"d′ {d_prime:.3g}, {rule.positions} positions, boundary shifted by {shift:g} SD, "
        f"{'variable' if variable else 'fixed'} steps of {pace.step_seconds:g} s."
    )
    rows = [
        (name, count, f"{each.accuracy:.2%}", f"{each.steps:.2f}", f"{each.bits_per_second:.4f}")
        for name, count, each in (
            ("Right/left", 2, direct),
            ("Continue/change", targets, interactive),
        )
    ]
    print_table([("", "Targets", "Accuracy", "Steps", "bit/s"), *rows], numbers=True)
    click.echo(f"Without a shift, {recommended} positions give the highest bit rate.")


def _d_prime_of(path: Path, tasks: str | None) -> float:
    from bcigui.decoders.model_file import load_model
    from bcigui.experiment.feedback.cursor_settings import Axis, usual_pair

    model = load_model(path)
    pair = [task.strip() for task in tasks.split(",")] if tasks else usual_pair(model.tasks)
    try:
        return Axis.of(model, pair).d_prime
    except BciguiError as error:
        raise BciguiError(f"{path}: {error}") from None
