"""What each request does to a rig."""

from bcigui.experiment.engine.requests import (
    CallTask,
    DiscardTrial,
    EndRun,
    FlagChannel,
    Note,
    Painted,
    PauseCues,
    Play,
    Request,
    Seek,
    SetSkill,
    SetSpeed,
    StartRun,
    StillHere,
    Stop,
)
from bcigui.experiment.rigs.replay_rig import ReplayRig
from bcigui.experiment.rigs.rig import PacedRig, Rig
from bcigui.experiment.rigs.simulated_rig import SimulatedRig
from bcigui.loop.changes import Change, MarkBad


def carry_out(request: Request, rig: Rig) -> None:
    """One that means nothing to this kind of rig is passed over."""
    conductor = rig.conductor
    match request:
        case Change():
            rig.apply(request)
        case FlagChannel(name, bad):
            others = tuple(each for each in rig.loop.bad_channels if each != name)
            rig.apply(MarkBad((*others, name) if bad else others))
        case StartRun(path, protocol):
            rig.start_run(path, protocol)
        case Stop():
            rig.stop()
        case EndRun():
            rig.stop_run()
        case StillHere(moment):
            rig.hear_window(moment)
        case Painted(serial, moment):
            rig.painted(serial, moment)
        case PauseCues(paused) if conductor:
            conductor.pause(paused)
        case CallTask(number) if conductor:
            conductor.call(number)
        case DiscardTrial() if conductor:
            conductor.discard()
        case Note(text) if conductor:
            conductor.note(text)
        case Play(playing) if isinstance(rig, PacedRig):
            rig.set_playing(playing)
        case SetSpeed(speed) if isinstance(rig, PacedRig):
            rig.speed = speed
        case Seek(seconds) if isinstance(rig, ReplayRig | SimulatedRig):
            rig.seek(seconds)
        case SetSkill(skill) if isinstance(rig, SimulatedRig):
            rig.subject.skill = skill
