"""The Connect step: the LSL streams that can be seen, and connecting to one."""

import sys
from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QProcess, Qt, QTimer
from PySide6.QtWidgets import QCheckBox, QListWidget, QListWidgetItem

from bcigui.common.errors import BciguiError
from bcigui.experiment.rigs.devices import LSL
from bcigui.recordings.stream_header import Channel, StreamHeader
from bcigui.sources.amplifiers import remember_channels, remembered_channels
from bcigui.sources.lsl import config
from bcigui.sources.lsl.discovery import Directory, Found, distinct_name
from bcigui.sources.lsl.outlets import companion_name
from bcigui.ui.dialogs.channel_editor import ChannelEditor
from bcigui.ui.notice import Notice
from bcigui.ui.panel import Panel
from bcigui.ui.widgets import STRETCH, allow, button, column, fill_table, label, row, table
from bcigui.ui.workbench import Workbench

_REFRESH_MILLISECONDS = 400


class AmplifierPanel(Panel):
    """It looks for streams only while it is seen."""

    title = "Amplifier"

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._directory: Directory | None = None
        self._signals: list[Found] = []
        self._markers: list[Found] = []
        self._listed: object = None
        self._chosen_markers: dict[str, bool] = {}
        self.table = table(["Stream", "Type", "Computer", "Channels", "Rate"], name="Streams")
        self.table.setSelectionMode(self.table.SelectionMode.SingleSelection)
        self.table.setAccessibleName("Streams")
        self.table.itemSelectionChanged.connect(self._show_markers)
        self.table.activated.connect(self._connect)
        self.marker_list = QListWidget()
        self.marker_list.setAccessibleName("Marker streams")
        self.marker_list.setMaximumHeight(4 * self.fontMetrics().height() + 16)
        self.marker_list.itemChanged.connect(self._note_marker_choice)
        self._marker_heading = label("Markers to record, and to use as cues", "strong")
        self.status = label(tone="muted", wrap=True)
        self.connect_button = button("Connect", self._connect, primary=True)
        self.channels_button = button("Channels…", self._open_editor)
        self.disconnect_button = button("Disconnect", bench.disconnect_source)
        self.network = QCheckBox("Look on the local network too")
        self.network.setChecked(config.network_chosen())
        self.network.clicked.connect(self._choose_network)
        buttons = row(
            self.connect_button, self.channels_button, self.disconnect_button, STRETCH, self.network
        )
        heading = label("Connect an amplifier", "heading")
        layout = column(
            heading,
            self.status,
            self.table,
            self._marker_heading,
            self.marker_list,
            buttons,
            margin=16,
            spacing=8,
        )
        self.set_content(layout)
        self._timer = QTimer(self, interval=_REFRESH_MILLISECONDS)
        self._timer.timeout.connect(self._look)
        self._timer.start()
        self._show_markers()

    @property
    def selected(self) -> Found | None:
        rows = self.table.selectionModel().selectedRows()
        return self._signals[rows[0].row()] if rows and rows[0].row() < len(self._signals) else None

    def prepare(self) -> None:
        self._allow_buttons()

    def _look(self) -> None:
        """LSL is not touched until this panel is seen, so the demo uses no network."""
        if not self.isVisible():
            return
        try:
            self._directory = self._directory or Directory()
        except BciguiError as error:
            self._timer.stop()
            self.status.setText(str(error))
            return
        streams = [each for each in self._directory.streams() if not each.is_ours]
        if (uids := [each.header.uid for each in streams]) != self._listed:
            self._listed = uids
            self._list(streams)

    def _list(self, streams: list[Found]) -> None:
        before = self.selected.header.uid if self.selected else None
        self._signals = [each for each in streams if not each.header.is_markers]
        self._markers = [each for each in streams if each.header.is_markers]
        rows = [
            (distinct_name(each, streams), h.type, h.hostname, len(h.channels), f"{h.rate:g} Hz")
            for each in self._signals
            for h in [each.header]
        ]
        fill_table(self.table, rows)
        headers = [each.header for each in self._signals]
        likeliest = [(h.uid == before, h.type.upper() == "EEG") for h in headers]
        if headers:
            self.table.selectRow(likeliest.index(max(likeliest)))
        reach = config.reach_in_force()
        hint = (
            "" if headers else " None yet: start the amplifier's LSL program, and it will appear."
        )
        self.status.setText(f"LSL streams on {reach}.{hint} {reach.problem}")
        allow(
            self.network,
            f"Your lab's own configuration decides: {reach.lab_file}" if reach.lab_file else None,
            "LSL has no passwords: others on the network can then see bcigui's streams too.",
        )
        self._show_markers()

    def _show_markers(self) -> None:
        companion = companion_name(self.selected.header.name) if self.selected else None
        self.marker_list.clear()
        for stream in self._markers:
            header = stream.header
            item = QListWidgetItem(f"{distinct_name(stream, self._markers)} on {header.hostname}")
            ticked = self._chosen_markers.get(header.uid, header.name == companion)
            item.setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)
            self.marker_list.addItem(item)
        for widget in (self._marker_heading, self.marker_list):
            widget.setVisible(bool(self._markers))
        self._allow_buttons()

    def _note_marker_choice(self, item: QListWidgetItem) -> None:
        uid = self._markers[self.marker_list.row(item)].header.uid
        self._chosen_markers[uid] = item.checkState() == Qt.CheckState.Checked

    def _allow_buttons(self) -> None:
        why_not = None if self.selected else "There is no stream to choose yet."
        allow(self.connect_button, why_not)
        allow(self.channels_button, why_not, "Correct the labels, types and units.")
        allow(self.disconnect_button, None if self.bench.rig else "Nothing is connected.")

    def _connect(self) -> None:
        if stream := self.selected:
            ticks = (self.marker_list.item(n).checkState() for n in range(len(self._markers)))
            markers = [
                m.header
                for m, tick in zip(self._markers, ticks, strict=True)
                if tick == Qt.CheckState.Checked
            ]
            self.bench.connect_device(
                f"Connecting to {stream.header.name}",
                LSL,
                "Correct that in Connect → Channels.",
                eeg=stream.header,
                markers=markers,
                reach=config.reach_in_force(),
            )

    def _open_editor(self) -> None:
        if stream := self.selected:
            self.bench.jobs.start(
                "Reading the channels", lambda _: stream.open()[1], self._edit, "channels"
            )

    def _edit(self, header: StreamHeader) -> None:
        editor = ChannelEditor(self, header, remembered_channels(header) or header.channels)
        editor.chosen.connect(partial(self._use_channels, header))
        editor.show()

    def _use_channels(self, header: StreamHeader, channels: Sequence[Channel]) -> None:
        remember_channels(header, channels)
        rig = self.bench.rig
        if rig and rig.recordable and self.selected and rig.name == self.selected.header.name:
            self._connect()

    def _choose_network(self, network: bool) -> None:
        config.choose_network(network)
        self.bench.notices_cleared.emit("network")
        if network != config.reach_in_force().network:
            text = "LSL reads this choice only once, so it holds from the next start."
            self.bench.noticed.emit(Notice(text, "", ("Restart now", self._restart), "network"))

    def _restart(self) -> None:
        if self.window().close():
            arguments = [] if getattr(sys, "frozen", False) else ["-P", "-m", "bcigui"]
            QProcess.startDetached(sys.executable, arguments)
