from tests import material


def test_rank_the_tasks_and_train_on_the_best_pair_with_rest_detection(operator, tmp_path):
    files = [
        material.save_as_fif(
            material.recording_with_rest(5, n, rounds=4), tmp_path / f"simulated {n}.fif"
        )
        for n in (0, 1)
    ]
    wizard = operator.start_wizard(*files)
    operator.go_on(wizard, wizard.tasks_page)
    wizard.tasks_page.rank.setChecked(True)
    for name, box in wizard.decoders_page.decoders.items():
        box.setChecked(name in ("bayes", "hierarchical"))
    wizard.decoders_page.gate.setChecked(True)
    operator.go_on(wizard, wizard.selection_page)
    page = wizard.selection_page
    operator.wait(lambda: page.selection)
    page.weight.setValue(page.weight.maximum())
    shown = page.matrices["Performance"].item(0, 1).text()
    assert (
        shown == f"{(page.selection.recognition[0, 1] + page.selection.recognition[1, 0]) / 2:.2f}"
    )
    operator.look("wizard selection", wizard)
    operator.click(page.train_buttons[2])
    operator.go_on(wizard, wizard.rest_page)
    assert (wizard.rest_page.grid.rowCount(), wizard.rest_page.grid.columnCount()) == (4, 11)
    assert "One level" in wizard.rest_page.levels.text()
    operator.look("wizard rest", wizard)
    operator.go_on(wizard, wizard.save_page)
    model = wizard.draft.comparison.models["bayes"]
    assert set(model.tasks) == {"rest", *page.selection.ranking(2, 1)[0].tasks}
    assert model.decoder.gate.limit == 0.1
