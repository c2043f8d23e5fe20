"""A balloon for each task. It swells while its task is decided, and at last it bursts."""

import bcigui


class Balloons(bcigui.Feedback):
    """The model. It knows nothing of Qt."""

    view = "bcigui_example.view:BalloonView"

    def start(self) -> None:
        self.sizes = dict.fromkeys(self.tasks, 0.0)
        self.bursts = dict.fromkeys(self.tasks, 0)

    def decide(self, decision: bcigui.Decision) -> None:
        if task := decision.task:
            self.sizes[task] += decision.belief[task] / 6
            if self.sizes[task] >= 1:
                self.sizes[task] = 0.0
                self.bursts[task] += 1
                self.log(decision.time, "burst", {"task": task})

    def step(self, seconds: float) -> None:
        self.sizes = {task: max(0.0, size - seconds / 10) for task, size in self.sizes.items()}

    def scene(self) -> list[tuple[str, float, int]]:
        return [(task, self.sizes[task], self.bursts[task]) for task in self.tasks]
