"""What the window sees to around a run, unasked."""

from contextlib import suppress

from PySide6.QtCore import QObject, Signal

from bcigui.common.awake import Wakefulness
from bcigui.common.cloud import new_cloud_warning
from bcigui.common.folders import data_folder
from bcigui.ui.notice import Notice
from bcigui.ui.run_control import RunControl
from bcigui.ui.workbench import Workbench

_STOP = "stop"


class Precautions(QObject):
    """Keeps the computer awake, warns of a cloud, and recalls a Stop that may be forgotten."""

    _warned = Signal(str)

    def __init__(self, bench: Workbench, control: RunControl) -> None:
        super().__init__(bench)
        self._bench, self._control = bench, control
        self._wakefulness = Wakefulness(self._warn_from_thread)
        self._occasion: tuple[object, ...] | None = None
        self._tried = False
        self._warned.connect(self._warn)
        bench.ticked.connect(self._follow)
        bench.changed.connect(self._follow)
        bench.changed.connect(self._check_folder)
        bench.changed.connect(self._try_staying_awake)
        control.runs_changed.connect(self._check_folder)

    def _follow(self) -> None:
        status = self._bench.status
        self._wakefulness.keep(
            bool(status and (status.run or (status.link and status.snapshot.model)))
        )
        self._recall_stop()

    def _recall_stop(self) -> None:
        """When something should move, and was begun after the Stop: a run, a model or a source."""
        bench, snapshot, cueing = self._bench, self._bench.snapshot, self._control.cueing
        occasion = (bench.rig, bench.model, bench.run and bench.run.path)
        if not bench.stopped:
            if self._occasion:
                bench.notices_cleared.emit(_STOP)
            self._occasion = None
        elif self._occasion is None:
            self._occasion = occasion
        elif occasion != self._occasion and snapshot and snapshot.model and bench.can_move:
            run_ended = occasion[:2] == self._occasion[:2] and not bench.run
            self._occasion = occasion
            # The snapshot shows a model for a moment after it was put away.
            moves = cueing is None or cueing.protocol.feedback or cueing.protocol.bar
            if bench.model and not run_ended and moves:
                name = snapshot.feedback or "outputs"
                text = f"Stop was pressed earlier, so nothing moves until you release the {name}."
                remedy = (f"Release the {name}".replace("&", "&&"), self._control.resume_robot)
                bench.noticed.emit(Notice(text, remedy=remedy, topic=_STOP))

    def _try_staying_awake(self) -> None:
        """On connecting, since during a run the subject's screen may cover the warning."""
        rig, model = self._bench.rig, self._bench.model
        is_demo = rig and rig.signal.simulated and model and model.simulated
        if rig and rig.recordable and not (is_demo or self._tried):
            self._tried = True
            self._wakefulness.try_out()

    def _check_folder(self) -> None:
        rig = self._bench.rig
        if rig and rig.recordable and (self._bench.subject or not rig.signal.simulated):
            self._warn(new_cloud_warning(data_folder()))

    def _warn_from_thread(self, text: str) -> None:
        with suppress(RuntimeError):  # the window has closed meanwhile
            self._warned.emit(text)

    def _warn(self, text: str) -> None:
        if text:
            self._bench.noticed.emit(Notice(text, lasting=True))
