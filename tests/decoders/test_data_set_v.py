"""The decoders on real patterns, against an independent implementation's figures."""

from functools import cache

import pytest

import bcigui
from tests.material import training_on

EXPECTED = {
    1: {"dbda": 68.4, "dbda-measured": 69.5, "bi-dbda": 65.6},
    2: {"dbda": 62.0, "dbda-measured": 61.2, "bi-dbda": 57.7},
    3: {"dbda": 40.8, "dbda-measured": 40.3, "bi-dbda": 35.7},
}


@cache
def split(data, subject):
    folder = data / "competition-v"
    sessions = [
        bcigui.read_recording(path) for path in sorted(folder.glob(f"train_subject{subject}*"))
    ]
    if subject == 1:
        labels = folder / "labels_subject1_psd.asc"
        return sessions[:1], bcigui.read_recording(folder / "test_subject1_psd04.csv", labels)
    return sessions[:2], sessions[2]


def scores(data, subject, decoder, **settings):
    trains, test = split(data, subject)
    return bcigui.evaluate(training_on(*trains, **settings).fit(decoder), test)


@pytest.mark.parametrize("subject", EXPECTED)
def test_dbda_and_bi_dbda(data, subject):
    for decoder, expected in EXPECTED[subject].items():
        assert 100 * scores(data, subject, decoder).accuracy == pytest.approx(expected, abs=2)


@pytest.mark.parametrize("subject", [1, 2])
@pytest.mark.parametrize("rule", ["hr1", "hr2"])
def test_the_careful_rules_trade_errors_for_rejections(data, subject, rule):
    plain, ruled = scores(data, subject, "bi-dbda"), scores(data, subject, rule)
    assert ruled.error / (1 - ruled.rejection) <= plain.error / (1 - plain.rejection) - 0.10
    assert ruled.rejection < 0.60


def test_hr3_at_the_median(data):
    assert scores(data, 1, "hr3", threshold=50).accuracy >= 0.70
