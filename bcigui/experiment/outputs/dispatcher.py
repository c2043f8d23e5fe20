"""Holds a run's outputs, and hands them what the guard lets through."""

from collections.abc import Callable
from contextlib import suppress

from bcigui.common.errors import BciguiError
from bcigui.common.plugins import PluginError
from bcigui.decoders.model import Model
from bcigui.experiment.messages import Problem
from bcigui.experiment.outputs.claim import Claim
from bcigui.experiment.outputs.output import OUTPUTS, Output
from bcigui.loop.decision import Decision


class Dispatcher:
    """An output that fails is halted, closed and named. The others go on."""

    def __init__(
        self, stamp_of: Callable[[float], float], tell: Callable[[Problem], object]
    ) -> None:
        self._stamp_of, self._tell = stamp_of, tell
        self._outputs: list[tuple[str, Output]] = []
        self._claims: list[Claim] = []
        self._model: Model | None = None
        self._halted = False

    def open(self, choice: str) -> None:
        """`choice` is NAME or NAME://ADDRESS."""
        name, _, address = choice.partition("://")
        kind = OUTPUTS.load(name)
        try:
            if kind.exclusive:
                self._claim(f"{name}://{address}")
            output = kind(address)
            if self._model:
                self._announce(output, self._model)
        except BciguiError as error:
            raise BciguiError(f"The output {choice} cannot be used. {error}") from error
        except (Exception, SystemExit) as error:
            raise PluginError(OUTPUTS.blame(name, error)) from error
        self._outputs.append((name, output))
        self._halted = False

    def use(self, model: Model | None) -> None:
        """The one whose decisions follow, if any."""
        before, self._model = self._model, model
        if model and model is not before:
            self._for_each(lambda output: self._announce(output, model))
        elif model is not before:
            self.halt()

    def send(self, decision: Decision) -> None:
        self._halted = False
        self._for_each(lambda output: output.send(decision, self._stamp_of(decision.time)))

    def halt(self) -> None:
        """Only once, until something has been sent again."""
        if not self._halted:
            self._halted = True
            self._for_each(lambda output: output.halt())

    def close(self) -> None:
        self._for_each(lambda output: output.close())
        for claim in self._claims:
            claim.release()
        self._outputs, self._claims = [], []

    def _claim(self, choice: str) -> None:
        if not (claim := Claim(choice)).take():
            raise BciguiError("Another bcigui sends to it. End that one first.")
        self._claims.append(claim)

    def _announce(self, output: Output, model: Model) -> None:
        output.announce(model)
        if output.warning:
            self._tell(Problem(output.warning))
            output.warning = ""

    def _for_each(self, action: Callable[[Output], object]) -> None:
        for name, output in list(self._outputs):
            try:
                action(output)
            except (Exception, SystemExit) as error:
                self._outputs = [each for each in self._outputs if each[1] is not output]
                text = f"{OUTPUTS.blame(name, error)} Nothing more is sent to it."
                self._tell(Problem(text, alarm=True))
                for last_word in (output.halt, output.close):
                    with suppress(Exception):
                        last_word()
