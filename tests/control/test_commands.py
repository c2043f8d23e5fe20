import pytest

from bcigui.control.commands import default_commands


@pytest.mark.parametrize(
    ("tasks", "commands"),
    [
        ("word,right,left", "forward,right,left"),
        ("Rest,RIGHT_HAND,imagineLeft", "stop,right,left"),
        ("fists,feet", "left,right"),
        ("feet,left", "right,left"),
        ("rest,right,forward", "stop,right,left"),
        ("feet,fists,tongue", "forward,left,right"),
        ("left foot,left hand,right hand", "forward,left,right"),
        ("bright,leftover,cube,music", "left,right,forward,none"),
        ("left,right,feet,word,rest", "left,right,forward,none,stop"),
    ],
)
def test_default_commands(tasks: str, commands: str) -> None:
    expected = list(zip(tasks.split(","), commands.split(","), strict=True))
    assert list(default_commands(tasks.split(",")).items()) == expected
