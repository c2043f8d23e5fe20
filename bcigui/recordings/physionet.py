"""Downloading a subject of PhysioNet's EEG Motor Movement/Imagery Dataset, through MNE."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from bcigui.common.errors import BciguiError
from bcigui.common.files import replacing
from bcigui.common.progress import Progress, silent

SUBJECTS = range(1, 110)
IMAGINED_FISTS = (4, 8, 12)
IMAGINED_FISTS_AND_FEET = (6, 10, 14)
CREDIT = (
    "EEG Motor Movement/Imagery Dataset, by Schalk, McFarland, Hinterberger, Birbaumer and Wolpaw, "
    "from PhysioNet under the licence ODC-By 1.0. Cite it if you publish with it."
)


def download_subject(
    subject: int, runs: tuple[int, ...], folder: Path, progress: Progress = silent
) -> list[Path]:
    """A run that is in the folder already is not fetched again."""
    paths = [folder / f"S{subject:03}R{run:02}.edf" for run in runs]
    for number, (run, path) in enumerate(zip(runs, paths, strict=True)):
        progress(
            (number + 0.1) / len(runs), f"Downloading {path.name}, {number + 1} of {len(runs)}"
        )
        if not path.is_file():
            with TemporaryDirectory() as scratch:
                fetched = _fetch(subject, run, scratch)
                with fetched.open("rb") as source, replacing(path, make_folder=True) as file:
                    shutil.copyfileobj(source, file)
    return paths


def _fetch(subject: int, run: int, folder: str) -> Path:
    from mne.datasets import eegbci
    from requests import HTTPError, RequestException

    try:
        return Path(
            eegbci.load_data(subject, run, path=folder, update_path=False, verbose="error")[0]
        )
    except HTTPError as error:
        status = getattr(error.response, "status_code", "")
        raise BciguiError(
            f"PhysioNet did not give the file (error {status}). Try later."
        ) from error
    except RequestException as error:
        raise BciguiError(
            "PhysioNet could not be reached: this computer seems to be offline. Check the internet "
            "connection and any proxy, and try again. The demo needs no download."
        ) from error
    except ValueError as error:  # the checksum
        raise BciguiError(
            "The download is not the file that PhysioNet published. A network's login page may "
            "be in the way: open a web page in a browser, and try again."
        ) from error
