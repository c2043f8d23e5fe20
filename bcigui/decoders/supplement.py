"""Adding recordings that lack some of a model's tasks, such as a run of rest."""

from copy import copy
from dataclasses import replace

from bcigui.decoders.bi_dbda import CanonicalStream
from bcigui.decoders.decoder import seen_by
from bcigui.decoders.learning import require_learner
from bcigui.decoders.model import Model
from bcigui.decoders.rest_gate import RestGate
from bcigui.decoders.training import Training
from bcigui.recordings.trials import rest_number


def supplemented(training: Training) -> Model:
    """The sums and the gate learn from them. The spaces and the guard's norms stay as they were."""
    model, data = training.start, training.data
    assert model
    decoder, stage, rest = model.decoder, require_learner(model), rest_number(model.tasks)
    gate = decoder.gate
    if rest is not None and training.settings.rest_gate:
        analysis, stretches = decoder.analysis_, []
        for session in data.sessions:
            frames = session.only_valid().frames
            placed = stage.start(analysis)(frames) if analysis.of_evidence else frames.patterns
            trace = CanonicalStream(analysis).push(placed)
            stretches.append(seen_by(stage, analysis, session, trace))
        if gate:
            gate = gate.after_runs(decoder.supervisor, stretches)
        else:
            limit = training.settings.false_positive_limit
            gate = RestGate(limit).fit(rest, decoder.supervisor, stretches)
    return replace(
        model,
        settings=training.settings,
        decoder=decoder.with_stages(copy(stage).fit(data), gate),
        training_files=training.files,
        validated_accuracy=None,
        grown=True,
    )
