from dataclasses import asdict

import click

from bcigui.cli.console import json_option, print_json, print_table, progress_line
from bcigui.cli.window import has_display, window_runner


@click.command("demo")
@click.option("--headless", is_flag=True, help="Open no window; print the results.")
@click.option("--seed", default=0, type=click.IntRange(0), help="Which simulated subject.")
@click.option("--skill", default=0.8, type=click.FloatRange(0, 1), show_default=True)
@click.option(
    "--seconds",
    default=300,
    type=click.IntRange(10, 86_400),
    show_default=True,
    help="Simulated time to drive without a window.",
)
@json_option
@click.pass_context
def command(
    context: click.Context, headless: bool, seed: int, skill: float, seconds: int, as_json: bool
) -> None:
    """Watch a simulated subject drive the robot."""
    if not (headless or as_json):
        if has_display():
            context.exit(window_runner()(demo=(seed, skill)))
        click.echo("There is no display, so the demo runs without a window.", err=True)

    from bcigui.experiment.demo import run_demo

    with progress_line() as progress:
        result = run_demo(seed, skill, seconds, progress)
    if as_json:
        print_json({"simulated": True} | asdict(result))
        return
    click.echo(f"A simulated subject (seed {seed}, skill {skill:g}) drove for {seconds} s.")
    seconds_each, efficiency = result.mean_time_to_target, result.path_efficiency
    print_table(
        [
            ("Decoder", result.decoder),
            ("Targets reached", result.targets_reached),
            ("With random commands", result.targets_by_chance),
            ("Collisions", result.collisions),
            ("Time to target", f"{seconds_each:.1f} s" if seconds_each else "–"),
            ("Path efficiency", f"{efficiency:.0%}" if efficiency else "–"),
        ]
    )
