import html
import json
import re
import shlex

from click.testing import CliRunner

from bcigui.cli import main


def bcigui(*words):
    result = CliRunner().invoke(main, list(map(str, words)))
    assert result.exit_code == 0, result.output
    return result.stdout


def test_a_report_is_self_contained_and_its_commands_reproduce_it(data, tmp_path):
    runs = [data / f"eegmmidb/S007R{run}.edf" for run in ("04", "08", "12")]
    model, report = tmp_path / "a model", tmp_path / "report.html"
    options = ["--events", r"T0=rest,T1=$a\,b,T2=<b>x</b>", "--band", "8-26", "--exclude", "T7"]
    bcigui("train", *runs[:2], "-o", model, "--decoder", "dbda", *options)
    scores = json.loads(bcigui("evaluate", model, runs[2], "--json", "--report", report))
    assert scores == json.loads(bcigui("evaluate", model, runs[2], "--json"))
    page = report.read_text("utf-8")
    assert f"Balanced accuracy {100 * scores['balanced_accuracy']:.1f} %" in page
    assert [each[:11] for each in re.findall(r'(?:src|href)="([^"]*)"', page)] == [
        "data:image/"
    ] * 4
    assert "<b>" not in page

    model.unlink()
    report.unlink()
    for command in re.findall("<pre>bcigui (.*?)</pre>", page):
        bcigui(*shlex.split(html.unescape(command)))
    assert report.read_text("utf-8").split("<footer>")[0] == page.split("<footer>")[0]


def test_a_report_replaces_nothing_but_a_report(tmp_path):
    (tmp_path / "mine.html").write_text("my page")
    arguments = ["evaluate", "m", "f", "--report", str(tmp_path / "mine.html")]
    assert "would be lost" in CliRunner().invoke(main, arguments).stderr
    assert (tmp_path / "mine.html").read_text() == "my page"
