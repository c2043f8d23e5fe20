"""What the hierarchical decoder chose, and how two levels compare with one."""

from dataclasses import dataclass

from bcigui.common.arrays import Bools
from bcigui.decoders.hierarchy.cluster_gate import CLUSTER_COUNTS, GateGrid
from bcigui.decoders.hierarchy.hierarchical import Hierarchy, classifier_accuracies
from bcigui.decoders.training_set import TrainingSet
from bcigui.evaluation.scores import Scores
from bcigui.evaluation.wording import percent

_LEAST_RATIO = 2
_LEAST_LEAD = 0.15  # the best of forty settings has some lead by luck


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
    def useful(self) -> Bools:
        """The settings that open clearly more often for the tasks than at rest."""
        at_rest, in_tasks = self.grid.false_positives, self.grid.true_positives
        return (in_tasks >= _LEAST_RATIO * at_rest) & (in_tasks - at_rest >= _LEAST_LEAD)

    @property
    def works(self) -> bool:
        return bool(self.useful[self.grid.best])

    @property
    def verdict(self) -> str:
        """Which gate was chosen and whether it serves this subject, in words."""
        best = self.grid.best
        rates = (
            f"The best gate within the limit of {percent(self.limit)}, with K = "
            f"{CLUSTER_COUNTS[best[1]]}, opens for {percent(self.grid.false_positives[best])} of "
            f"rest and {percent(self.grid.true_positives[best])} of the tasks."
        )
        if self.works:
            return rates
        advice = "Record more runs, check the electrodes, or try other tasks or another decoder."
        if self.grid.true_positives[best] - self.grid.false_positives[best] >= _LEAST_LEAD:
            advice = "Lower the limit, or record more runs."
        return (
            f"It cannot tell this subject's tasks from rest well enough to give commands. {rates} "
            f"A useful one opens {_LEAST_RATIO} times as often for the tasks, and "
            f"{100 * _LEAST_LEAD:.0f} points more. {advice}"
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
