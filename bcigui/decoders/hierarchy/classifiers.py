"""Level two: the paper's eleven classifiers. scikit-learn has all but 1R and the RBF network."""

from collections.abc import Callable
from typing import Any, Self

import numpy as np

from bcigui.common.arrays import Floats, Ints, squared_distances

# The SVM comes first, so that it wins a tie as it won in the paper.
NAMES = ("SVM", "1R", "DT", "1-NN", "5-NN", "NB", "RBF", "LR", "AdaB", "Bag", "RF")
_ONE_RULE_BINS = 6
_EVIDENCE_OF_A_VOTE = 3.0


class OneRule:
    """The one feature whose bins best name the class."""

    def fit(self, points: Floats, labels: Ints) -> Self:
        edges = np.quantile(points, np.arange(1, _ONE_RULE_BINS) / _ONE_RULE_BINS, axis=0)
        bins = (points[:, None, :] > edges).sum(axis=1)
        counts = np.zeros((points.shape[1], _ONE_RULE_BINS, labels.max() + 1))
        np.add.at(counts, (np.arange(points.shape[1]), bins, labels[:, None]), 1)
        self._feature = int(counts.max(axis=2).sum(axis=1).argmax())
        self._edges, self._answers = edges[:, self._feature], counts[self._feature].argmax(axis=1)
        return self

    def predict(self, points: Floats) -> Ints:
        return self._answers[(points[:, self._feature, None] > self._edges).sum(axis=1)]


class RadialNetwork:
    """Two k-means centres a class as Gaussian units, and logistic regression on them."""

    def fit(self, points: Floats, labels: Ints) -> Self:
        from sklearn.cluster import KMeans
        from sklearn.linear_model import LogisticRegression

        groups = (points[labels == label] for label in np.unique(labels))
        fits = (KMeans(min(2, len(group)), n_init=1, random_state=0).fit(group) for group in groups)
        self._centres = np.concatenate([each.cluster_centers_ for each in fits])
        self._width = squared_distances(points, self._centres).mean() + 1e-12
        weights = np.full(len(labels), 100.0)  # as C=100, which scikit-learn 1.10 deprecates
        self._output = LogisticRegression(max_iter=500).fit(self._units(points), labels, weights)
        return self

    def predict(self, points: Floats) -> Ints:
        return self._output.predict(self._units(points))

    def _units(self, points: Floats) -> Floats:
        return np.exp(-squared_distances(points, self._centres) / self._width)


def fit_classifier(name: str, points: Floats, labels: Ints) -> Callable[[Floats], Ints]:
    """Seeded, so that fitting again on loading gives the same classifier."""
    from sklearn import ensemble, linear_model, naive_bayes, neighbors, svm, tree

    if len(set(labels)) == 1:
        return lambda new: np.full(len(new), labels[0])
    one_tree = tree.DecisionTreeClassifier(min_samples_leaf=2, random_state=0)
    classifiers: dict[str, Any] = {
        "SVM": svm.SVC(kernel="linear"),
        "1R": OneRule(),
        "DT": one_tree,
        "1-NN": neighbors.KNeighborsClassifier(1),
        "5-NN": neighbors.KNeighborsClassifier(min(5, len(labels))),
        "NB": naive_bayes.GaussianNB(),
        "RBF": RadialNetwork(),
        "LR": linear_model.LogisticRegression(max_iter=500),
        "AdaB": ensemble.AdaBoostClassifier(one_tree, n_estimators=10, random_state=0),
        "Bag": ensemble.BaggingClassifier(one_tree, n_estimators=10, random_state=0),
        "RF": ensemble.RandomForestClassifier(20, random_state=0),
    }
    # AdaBoost refuses a first tree that is no better than chance; that tree is then its answer.
    try:
        return classifiers[name].fit(points, labels).predict
    except ValueError:
        if name != "AdaB":
            raise
        return one_tree.fit(points, labels).predict


def votes(labels: Ints | int, task_count: int) -> Floats:
    """Labels as evidence for each task, since the paper's classifiers give no probability."""
    return _EVIDENCE_OF_A_VOTE * np.eye(task_count)[labels]
