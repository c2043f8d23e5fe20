"""What the guard found over a stretch of decisions, in words."""

from collections.abc import Collection
from dataclasses import dataclass

from bcigui.common.arrays import Floats
from bcigui.guard.faults import Fault, Verdict

_MOST_TOLD = 8


@dataclass(frozen=True)
class Spell:
    """All the time for which one fault was named."""

    fault: Fault
    rows: tuple[int, ...]
    withheld: int
    """In how many of them decisions were unknown."""


def spells_in(verdicts: Collection[Verdict]) -> list[Spell]:
    """The longest first. A fault that comes and goes is one spell."""
    found: dict[object, tuple[Fault, list[int]]] = {}
    for row, verdict in enumerate(listed := list(verdicts)):
        for fault in verdict.faults:
            found.setdefault(fault.channels or fault.cause, (fault, []))[1].append(row)
    spells = [
        Spell(fault, tuple(rows), sum(listed[row].withheld for row in rows))
        for fault, rows in found.values()
    ]
    return sorted(spells, key=lambda spell: -len(spell.rows))


def spell_warnings(verdicts: Collection[Verdict], times: Floats, rate: float) -> list[str]:
    """A sentence for each fault. `rate` is the number of rows a second."""
    # Under a second that cost nothing is mostly the padding at a file's end.
    spells = [each for each in spells_in(verdicts) if each.withheld or len(each.rows) >= rate]
    told = []
    for spell in spells[:_MOST_TOLD]:
        done = "Decoding went on without it."
        if spell.withheld:
            done = f"Decisions were unknown for {max(1, spell.withheld / rate):.0f} s of that."
        told.append(
            f"{spell.fault.text}: for {max(1, len(spell.rows) / rate):.0f} s in all, first at "
            f"{times[spell.rows[0]]:.0f} s. {done}"
        )
    if more := spells[_MOST_TOLD:]:
        told.append(f"{len(more)} more faults of the signal lasted for less time.")
    return told
