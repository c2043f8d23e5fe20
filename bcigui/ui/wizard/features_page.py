"""Choose the channels, the spatial filter and the band."""

from dataclasses import replace

import numpy as np
from PySide6.QtWidgets import QCheckBox, QFormLayout, QSpinBox

from bcigui.common.errors import BciguiError
from bcigui.common.text import listed
from bcigui.decoders.training_channels import sensorimotor, working_channels
from bcigui.features.layout import (
    DEFAULT_BAND,
    default_channels,
    default_spatial_filter,
    make_layout,
    with_sites,
)
from bcigui.recordings.recording import Recording
from bcigui.ui import glossary
from bcigui.ui.dialogs.channel_picker import ChannelPicker
from bcigui.ui.job_bar import JobBar
from bcigui.ui.jobs import Job
from bcigui.ui.widgets import STRETCH, allow, choice, column, row, select
from bcigui.ui.wizard.draft import Draft
from bcigui.ui.wizard.page import Page


class FeaturesPage(Page):
    """Offers only the channels that work in every recording."""

    def __init__(self, draft: Draft) -> None:
        super().__init__(
            draft,
            "Channels and band",
            "The defaults suit motor imagery. Channels above the eyes and frequencies below 4 Hz "
            "would decode eye movements instead.",
        )
        self._surveyed: list[Recording] = []
        self._working: list[str] = []
        self._left_out: list[str] = []
        self.job = Job(self)
        self.job.failed.connect(self.say)
        self.picker = ChannelPicker()
        self.picker.changed.connect(self.review)
        filters = [(text, name) for name, text in glossary.SPATIAL_FILTER_NAMES.items()]
        self.spatial_filter = choice(filters, "car", self.review)
        self.low, self.high = (
            QSpinBox(suffix=" Hz", minimum=2, maximum=100, singleStep=2, value=int(hertz))
            for hertz in DEFAULT_BAND
        )
        for box in (self.low, self.high):
            box.valueChanged.connect(self.review)
        self.motor_only = QCheckBox("Sensorimotor only")
        self.motor_only.clicked.connect(self._offer_channels)
        self.form = QFormLayout()
        self.form.addRow("Channels", self.motor_only)
        self.form.addRow("Spatial filter", row(self.spatial_filter, STRETCH))
        self.form.addRow("Band", row(self.low, "to", self.high, STRETCH))
        self.set_content(column(JobBar(self.job), self.picker, self.form, margin=8, spacing=10))

    def initializePage(self) -> None:
        recordings, exclude = list(self.draft.recordings), self.draft.settings.exclude
        if self._surveyed != recordings:
            self._surveyed = []
            self.job.start(
                "Checking the channels",
                lambda _: working_channels(recordings, exclude),
                self._offer,
            )
        self.review()

    def cleanupPage(self) -> None:
        self.job.cancel()

    def gather(self) -> str:
        if not self._surveyed:
            raise BciguiError("The channels have not been checked yet.")
        available, ticked = self._available(), tuple(self.picker.ticked())
        # Naming the default channels would keep bayes from listening to the whole head.
        chosen = set(ticked) != set(default_channels(available))
        settings = self.draft.settings = replace(
            self.draft.settings,
            channels=ticked if chosen else None,
            sensorimotor_only=self.motor_only.isChecked() or None,
            spatial_filter=self.spatial_filter.currentData(),
            band=(float(self.low.value()), float(self.high.value())),
        )
        signal = self._surveyed[0].signal
        layout = make_layout(
            signal, available, settings.channels, settings.spatial_filter, settings.band
        )
        for recording in self._surveyed:
            layout.columns_in(recording.signal, recording.name)
        text = f"Patterns of {len(layout.channels)} channels × {len(layout.frequencies)} bands."
        if not signal.is_table:
            sites = with_sites(layout, chosen, lambda: np.eye(len(layout.inputs))).decoded
            if set(sites) != set(layout.channels):
                wider = " of the whole head" * (not (chosen or settings.sensorimotor_only))
                text += f" bayes listens to {len(sites)} sites{wider}."
        if self._left_out:
            text += f" Left out as flat or missing: {listed(self._left_out)}."
        return text

    def _offer(self, channels: tuple[list[str], list[str]]) -> None:
        self._working, self._left_out = channels
        signal = self.draft.recordings[0].signal
        why_not = "A pattern table was filtered when it was made." if signal.is_table else None
        allow(self.spatial_filter, why_not, glossary.SPATIAL_FILTER)
        try:
            sensorimotor(self._working)
            allow(self.motor_only, None, glossary.SENSORIMOTOR_ONLY)
        except BciguiError as error:
            allow(self.motor_only, str(error))
            self.motor_only.setChecked(False)
        self._surveyed = list(self.draft.recordings)
        self._offer_channels()

    def _available(self) -> list[str]:
        return sensorimotor(self._working) if self.motor_only.isChecked() else self._working

    def _offer_channels(self) -> None:
        if self._surveyed:
            available = self._available()
            self.picker.offer(available, default_channels(available))
            select(self.spatial_filter, default_spatial_filter(self._surveyed[0].signal, available))
