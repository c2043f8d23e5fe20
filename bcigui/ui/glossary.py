"""The papers' terms, as tooltips explain them."""

SPATIAL_FILTER_NAMES = {
    "car": "Common average (CAR)",
    "laplacian": "Surface Laplacian",
    "none": "None",
}
SPATIAL_FILTER = (
    "Removes what all electrodes share. The common average subtracts the mean of the cap; the "
    "surface Laplacian subtracts the nearest neighbours, and needs 10-20 names."
)
INTENTIONAL_SPACE = (
    "The axes that best separate the tasks the subject was asked for (canonical variates). "
    "One unit is a standard deviation within a task."
)
MEASURED_SPACE = (
    "The axes that best separate the clusters which k-means finds in the training patterns: what "
    "the EEG looked like, whatever was asked for."
)
DISAGREEMENT = (
    "Where the two spaces name different tasks, so that Bi-DBDA says unknown. It is estimated "
    "from the training patterns; a single pattern can fall outside it."
)
UNKNOWN = "The decoder would rather not say. The robot gets no new command."
BI_DBDA = "The task on which both canonical spaces agree over the last four patterns."
TRANSITION_INDEX = (
    "How abruptly the pattern leaps in the measured space, against what a Kalman filter expects. "
    "Each rise through the threshold is a transition."
)
WITHIN = "A transition after which Bi-DBDA names the same task."
UNINTENTIONAL = "A transition at which Bi-DBDA changed, and the final label did not follow."
INTENTIONAL = "The final label took up a new task."
PATH_EFFICIENCY = "The shortest way to the targets reached, divided by the way that was driven."
CAUTION = (
    "At Quick the decoder names a task at every step. Towards Careful it says unknown unless it is "
    "sure, up to a belief of 95 %: fewer wrong commands, but later ones."
)
STANDING = (
    "Balanced accuracy of the accepted decisions: on held-out training trials, or on cued trials "
    "that were each decided before they were learned. Five of each task test a model."
)
READY_MADE = (
    "A model of other people's imagined hand movements, for this cap. It needs 10-20 names, and "
    "an electrode near each of C3 and C4. It is unvalidated until cued trials have tested it."
)
LEARNING = (
    "Each cued trial is decided first, and learned once it is over, so the score stays honest. A "
    "bad signal teaches nothing. After a live run the model is saved as a new file."
)
RECENTRE = "For a cap that has moved: the signal's centre is found anew, which takes 2 s."
SENSORIMOTOR_ONLY = (
    "Keeps every channel but those over the motor cortex out, also of the reference. Over the "
    "whole head, a decoder can score well on the eyes' and muscles' answer to a cue, which is no "
    "motor imagery and is gone without cues. Expect a lower score that means more."
)
