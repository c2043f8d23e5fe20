"""Hands a loop's decisions to its outputs, and halts them whenever decisions cease."""

from collections.abc import Callable
from contextlib import suppress

from bcigui.common.errors import BciguiError
from bcigui.common.plugins import PluginError
from bcigui.decoders.model import Model
from bcigui.experiment.outputs.output import OUTPUTS, Output
from bcigui.loop.changes import Change, Halt, Interrupt
from bcigui.loop.decision import Decision
from bcigui.loop.loop import Listener, Loop


class Dispatcher(Listener):
    """An output that fails is halted, closed and named. The others go on."""

    def __init__(
        self, loop: Loop, stamp_of: Callable[[float], float], tell: Callable[[str], object]
    ) -> None:
        self._loop, self._stamp_of, self._tell = loop, stamp_of, tell
        self._outputs: list[tuple[str, Output]] = []
        self._model: Model | None = None

    def open(self, choice: str) -> None:
        """`choice` is NAME or NAME://ADDRESS."""
        name, _, address = choice.partition("://")
        kind = OUTPUTS.load(name)
        try:
            output = kind(address)
            if self._model:
                output.announce(self._model)
        except BciguiError as error:
            raise BciguiError(f"The output {choice} cannot be used. {error}") from error
        except (Exception, SystemExit) as error:
            raise PluginError(OUTPUTS.blame(name, error)) from error
        self._outputs.append((name, output))

    def decided(self, decisions: list[Decision]) -> None:
        def send(output: Output) -> None:
            for decision in decisions:
                output.send(decision, self._stamp_of(decision.time))

        if not self._loop.stopped:
            self._for_each(send)

    def changed(self, change: Change) -> None:
        model, before = self._loop.model, self._model
        self._model = model
        if model and model is not before:
            self._for_each(lambda output: output.announce(model))
        elif model is not before or isinstance(change, Halt | Interrupt):
            self.halt()

    def halt(self) -> None:
        self._for_each(lambda output: output.halt())

    def close(self) -> None:
        self._for_each(lambda output: output.close())
        self._outputs = []

    def _for_each(self, action: Callable[[Output], object]) -> None:
        for name, output in list(self._outputs):
            try:
                action(output)
            except (Exception, SystemExit) as error:
                self._outputs = [each for each in self._outputs if each[1] is not output]
                self._tell(f"{OUTPUTS.blame(name, error)} Nothing more is sent to it.")
                for last_word in (output.halt, output.close):
                    with suppress(Exception):
                        last_word()
