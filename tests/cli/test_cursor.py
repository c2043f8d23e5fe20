import json

import pytest

from bcigui.decoders.model_file import save_model
from tests import cursor_material
from tests.cli.test_commands import bcigui


def test_the_json():
    result = bcigui("cursor", "--d-prime", 1, "--positions", 9, "--shift", -0.5, "--json")
    found = json.loads(result.stdout)
    assert found["recommended_positions"] == 9
    assert found["right_left"]["bits_per_second"] == pytest.approx(0.0383, abs=1e-4)
    expected = {"accuracy": 0.9856, "steps": 14.295, "bits_per_second": 0.0924}
    assert found["continue_change"] == pytest.approx(expected, abs=1e-3)


def test_a_model_gives_its_d_prime(tmp_path):
    model, path = cursor_material.model(), tmp_path / "m.bcimodel"
    save_model(model, path)
    found = json.loads(bcigui("cursor", "--model", path, "--json").stdout)
    assert found["d_prime"] == model.contrast("left", "right").d_prime
    assert (
        "two different tasks"
        in bcigui("cursor", "--model", path, "--tasks", "a,b", fails=True).stderr
    )


@pytest.mark.parametrize(
    ("option", "value", "words"),
    [
        ("--positions", 8, "such as 7 or 9"),
        ("--positions", 10**9 + 1, "from 3 to 41"),
        ("--d-prime", "nan", "is nan"),
        ("--d-prime", -1, "is -1"),
        ("--shift", "inf", "shift is inf"),
        ("--targets", 5, "2, 3 or 4"),
        ("--gain", 0, "gain is 0"),
        ("--step-seconds", 0, "lasts 0 s"),
    ],
)
def test_nonsense_is_explained(option, value, words):
    assert words in bcigui("cursor", option, value, fails=True).stderr
