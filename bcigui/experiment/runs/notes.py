"""The operator's notes on a subject and on their runs, in the subject's folder."""

from pathlib import Path

from bcigui.common.edited_json import EditedJson
from bcigui.common.json_files import VERSION, write_json
from bcigui.experiment.runs.subjects import Subject

_FILE = "notes.json"
_OF_THE_SUBJECT = "subject"


def read_notes(subject: Subject) -> dict[str, str]:
    """Each by its `note_key`. Raises if the file is damaged, so that it is not written over."""
    file = EditedJson(subject.folder / _FILE, VERSION, "Mend it, or move it away.")
    notes = file.get(file.content, "notes", dict, default={})
    return {key: file.get(notes, key, str, "'notes'") for key in notes}


def note_key(place: Path | None) -> str:
    """Of a run, a session, or with None the subject. It holds when the folder is moved."""
    if place is None:
        return _OF_THE_SUBJECT
    return f"{place.parent.name}/{place.name}" if place.suffix else place.name


def save_note(subject: Subject, key: str, text: str) -> None:
    """Changes the file as it is now, for another window may have written it meanwhile."""
    notes = read_notes(subject) | {key: text.strip()}
    write_json(subject.folder / _FILE, {"notes": {k: text for k, text in notes.items() if text}})
