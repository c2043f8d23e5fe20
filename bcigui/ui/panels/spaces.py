"""The panel of the canonical spaces."""

from bcigui.ui.drawing.space_pair import SpacePair
from bcigui.ui.panel import NO_MODEL, Panel
from bcigui.ui.widgets import column
from bcigui.ui.workbench import Workbench


class SpacesPanel(Panel):
    """The training patterns of the model in use, under the trail of the last seconds."""

    title = "Canonical spaces"
    takes_turns = True

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.pair = SpacePair()
        self.pair.axes.currentIndexChanged.connect(self.draw)
        self.set_content(column(self.pair, margin=4), picture=True)

    def missing(self) -> str | None:
        return None if self.bench.shown_model else NO_MODEL

    def progress_mark(self) -> object:
        return self.bench.snapshot and self.bench.snapshot.decoded

    def prepare(self) -> None:
        assert self.bench.shown_model
        self.pair.show_model(self.bench.shown_model, live=self.bench.rig is not None)

    def draw(self) -> None:
        snapshot = self.bench.snapshot
        if snapshot and snapshot.model is self.bench.shown_model:
            for plot in self.pair.plots:
                plot.show_trail(snapshot.since_centring, snapshot.time)
