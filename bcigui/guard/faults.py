"""What the guard finds, and how it is put in words."""

from dataclasses import dataclass

from bcigui.common.text import listed
from bcigui.features.quality import ADVICE, Quality

_MOST_NAMED = 6
_OF_A_CHANNEL = {
    Quality.FLAT: "is flat",
    Quality.RAILED: "is at the amplifier's rail",
    Quality.NOISY: "is noisy",
    Quality.STRONG: "is too strong",
    Quality.WEAK: "is too weak",
    Quality.TONE: "carries a tone",
    Quality.MAINS: "has much mains hum",
    Quality.BRIDGED: "are bridged",
    Quality.MARKED: "is marked as bad",
}
_OF_ALL = {
    Quality.ALIKE: "All channels carry the same signal",
    Quality.REFERENCE: "All channels share a large noise",
    Quality.WRONG_UNIT: "The signal is in the wrong unit",
    Quality.WRONG_RATE: "The spectrum is that of another rate, or of other filters",
    Quality.STRONG: "All channels are too strong",
    Quality.WEAK: "All channels are too weak",
    Quality.FLAT: "All channels are flat",
    Quality.RAILED: "All channels are at the amplifier's rail",
}


@dataclass(frozen=True)
class Fault:
    """One cause, at one channel or a bridged pair. Without `channels` it is of the whole signal."""

    cause: Quality
    channels: tuple[str, ...] = ()
    times: float | None = None
    """The power as a multiple of that in training, when it was found."""
    hertz: float | None = None

    @property
    def text(self) -> str:
        """A sentence without its full stop."""
        what = (
            f"{listed(self.channels, _MOST_NAMED)} {_OF_A_CHANNEL[self.cause]}"
            if self.channels
            else _OF_ALL[self.cause]
        )
        if self.times is None:
            return what
        size = (
            f"{_rounded(self.times)} times"
            if self.times > 1
            else f"1/{_rounded(1 / self.times)} of"
        )
        return (
            f"{what} ({size} the power in training{f' at {self.hertz:g} Hz' if self.hertz else ''})"
        )


@dataclass(frozen=True)
class Verdict:
    """The faults that hold at one moment, and what is done about them."""

    faults: tuple[Fault, ...] = ()
    withheld: bool = False
    """Whether decisions are unknown. If not, the model goes on without the faulty channels."""

    @property
    def channels(self) -> tuple[str, ...]:
        return tuple(name for fault in self.faults for name in fault.channels)

    @property
    def text(self) -> str:
        """The causes, the consequence and the next step; '' if all is well."""
        if not self.faults:
            return ""
        causes = "; ".join(fault.text for fault in self.faults[:_MOST_NAMED])
        if more := self.faults[_MOST_NAMED:]:
            causes += f"; and {len(more)} more"
        done = f"The model goes on without {'them' if self.channels[1:] else 'it'}."
        if self.withheld:
            done = "Decisions are unknown, and nothing is driven."
        return f"{causes}. {done} {ADVICE[self.faults[0].cause]}"


SOUND = Verdict()


def _rounded(times: float) -> str:
    return f"{float(f'{times:.2g}'):,.0f}" if times < 1e7 else f"{times:.0e}"
