"""What the hierarchical decoder chose, and how two levels compare with one."""

from dataclasses import dataclass

from bcigui.decoders.hierarchy.cluster_gate import CLUSTER_COUNTS, THRESHOLDS, GateGrid
from bcigui.decoders.hierarchy.hierarchical import Hierarchy, classifier_accuracies
from bcigui.decoders.training_set import TrainingSet
from bcigui.evaluation.scores import Scores
from bcigui.evaluation.wording import percent


@dataclass(frozen=True, eq=False)
class HierarchyReport:
    """The held-out rates of each gate, and the balanced accuracy of each classifier."""

    limit: float
    grid: GateGrid
    between_tasks: dict[str, float]
    classifier: str
    one_level: dict[str, float]
    """Each classifier on all tasks and rest at once, without the gate."""
    two_levels: Scores

    @property
    def meets_limit(self) -> bool:
        return bool(self.grid.within(self.limit).any())

    @property
    def verdict(self) -> str:
        """Which gate was chosen and whether it keeps the limit, in words."""
        row, column = self.grid.best(self.limit)
        setting = f"K = {CLUSTER_COUNTS[column]} with a threshold of {100 * THRESHOLDS[row]:.0f} %"
        rates = (
            f"opens for {percent(self.grid.false_positives[row, column])} of rest and "
            f"{percent(self.grid.true_positives[row, column])} of the tasks"
        )
        if self.meets_limit:
            return f"The best gate within the limit is {setting}. It {rates}."
        return (
            f"No setting of the gate meets the limit of {percent(self.limit)} while it still tells "
            f"tasks from rest. The strictest, {setting}, {rates}. Record more, or raise the limit."
        )

    @property
    def levels(self) -> str:
        """Two levels against one, in words."""
        best = max(self.one_level, key=self.one_level.__getitem__)
        scores = self.two_levels
        return (
            f"Two levels: {percent(scores.balanced_accuracy)} balanced accuracy, with commands in "
            f"{percent(scores.false_positive_rate)} of rest, on trials that played no part in any "
            f"choice. One level: at best {percent(self.one_level[best])} ({best}), picked on the "
            "same trials and with no limit on false commands."
        )


def report_on(stage: Hierarchy, training: TrainingSet, scores: Scores) -> HierarchyReport | None:
    """None if there were too few trials to try any setting."""
    if stage.grid_ is None:
        return None
    one_level = classifier_accuracies(stage.fold_features(training, scored=True), training)
    return HierarchyReport(
        stage.limit, stage.grid_, stage.accuracies_, stage.classifier_, one_level, scores
    )
