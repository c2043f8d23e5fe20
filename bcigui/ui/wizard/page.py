"""What the wizard's pages share: Next is disabled only with a reason in view."""

from PySide6.QtWidgets import QBoxLayout, QWizardPage

from bcigui.common.errors import BciguiError
from bcigui.ui.widgets import column, holder, label, scrolling, set_tone
from bcigui.ui.wizard.draft import Draft


class Page(QWizardPage):
    """Content that scrolls, above a line that sums it up or says what is wrong."""

    def __init__(self, draft: Draft, title: str, explanation: str) -> None:
        super().__init__(title=title, subTitle=explanation)
        self.draft = draft
        self.status = label(wrap=True)
        self._ready = False

    def set_content(self, layout: QBoxLayout) -> None:
        self.setLayout(column(scrolling(holder(layout)), self.status))

    def gather(self) -> str:
        """Put the page's values into the draft. Returns a summary, or raises a BciguiError."""
        return ""

    def review(self) -> None:
        """To be called on every change: gathers, and shows the summary or the refusal."""
        try:
            self.say(self.gather(), "muted", ready=True)
        except BciguiError as error:
            self.say(str(error))

    def say(self, text: str, tone: str = "warning", ready: bool = False) -> None:
        """Sets the line under the page. Next is enabled only if `ready`."""
        self.status.setText(text)
        self.status.setVisible(bool(text))
        set_tone(self.status, tone)
        self._ready = ready
        self.completeChanged.emit()

    def isComplete(self) -> bool:
        return self._ready
