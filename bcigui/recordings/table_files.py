"""Finds out whose table a file is, and reads it accordingly."""

from pathlib import Path

import numpy as np

from bcigui.common.errors import BciguiError
from bcigui.recordings.data_set_v import as_patterns, raw_layout
from bcigui.recordings.limits import MOST_CHANNELS
from bcigui.recordings.matlab_files import read_matlab_table
from bcigui.recordings.options import NO_OPTIONS, ReadOptions
from bcigui.recordings.recording import Recording
from bcigui.recordings.text.devices import brainflow, muse_lsl, openbci, unicorn
from bcigui.recordings.text.layout import plain_layout
from bcigui.recordings.text.mind_monitor import mind_monitor
from bcigui.recordings.text.openvibe import openvibe
from bcigui.recordings.text.samples import recording_of
from bcigui.recordings.text.table import MOST_COLUMNS, Table, read_table

_PROGRAMS = (openvibe, openbci, muse_lsl, unicorn, brainflow)


def read_text_recording(path: Path, options: ReadOptions = NO_OPTIONS) -> Recording:
    return read_from_table(read_table(path), options)


def read_matlab_recording(path: Path, options: ReadOptions = NO_OPTIONS) -> Recording:
    return read_from_table(read_matlab_table(path), options)


@np.errstate(all="ignore")  # a damaged cell can hold any number
def read_from_table(table: Table, options: ReadOptions) -> Recording:
    """Tries a pattern table first, then each known program, and last the plain layout."""
    if table.width > MOST_CHANNELS >= len(table.values):
        table = table.turned()
    if table.width > MOST_COLUMNS or not table.values.size:
        raise BciguiError(
            f"{table.path} has {len(table.values):,} rows of {table.width:,} columns, and bcigui "
            f"takes 1 to {MOST_CHANNELS:,} channels. Save it with one channel a column."
        )
    if patterns := as_patterns(table, options):
        return patterns
    if found := mind_monitor(table):
        return recording_of(*found, options)
    plain = plain_layout(table)
    known = (layout for program in _PROGRAMS if (layout := program(table, plain)))
    return recording_of(
        table, next(known, None) or raw_layout(table, plain, options) or plain, options
    )
