import pytest

from bcigui import BciguiError
from bcigui.experiment.runs.course import Place, find_courses, load_course
from bcigui.experiment.runs.protocol import find_protocols

HEAD = 'version = 1\nname = "Séance"\n'


def test_the_shipped_courses_name_shipped_protocols_and_a_bad_own_one_is_named(tmp_path):
    (tmp_path / "bad.toml").write_text(HEAD, "utf-8")
    courses, problems = find_courses(tmp_path)
    assert [each.name for each in courses] == ["First visit", "Return visit"]
    assert "'steps': it is missing" in problems[0]
    for course in courses:
        course.require_protocols([each.name for each in find_protocols(tmp_path)[0].values()])
    with pytest.raises(BciguiError, match="needs the protocol Baseline and Calibration"):
        courses[0].require_protocols(["Bar training"])


def test_the_rule_for_moving_on(tmp_path):
    first = find_courses(tmp_path)[0][0]
    assert Place(first, 1).done() == Place(first, 1, 1)
    assert Place(first, 1, 1).done() == Place(first, 2) == Place(first, 1).skipped()
    assert Place(first, 3).done(0.9).repeated() == Place(first, 3)
    assert Place(first).repeated() == Place(first)
    practice = Place(first, 3)
    assert practice.done(0.79) == practice.done(None) == Place(first, 3, 1)
    assert practice.done(0.8) == Place(first, 3, 2).done(0.1) == Place(first, 4)
    assert Place(first, 4).done().step is None


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("step", "words"),
    [
        ("{ runs = 2 }", "name its protocol"),
        ('{ do = "train", runs = 2 }', "takes no other key"),
        ('{ protocol = "A", until_hit_rate = 80 }', "at most 1"),
        ('{ protokol = "A" }', "no such key"),
    ],
)
def test_a_bad_course_names_its_fault(tmp_path, encoding, step, words):
    (tmp_path / "c.toml").write_bytes(f"{HEAD}steps = [{step}]\r\n".encode(encoding))
    with pytest.raises(BciguiError, match=words):
        load_course(tmp_path / "c.toml")
