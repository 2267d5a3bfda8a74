from interventions.models.goals import Goal
from interventions.models.groups import (
    ACTIVITY_TOPICS,
    SUPPORT_TOPICS,
    TO_AN_INSTRUCTOR,
    FameClass,
    Interest,
    Meeting,
    Member,
    Seat,
    Topic,
)
from interventions.models.pauses import ExerciseDecision, Pause
from interventions.models.plans import Device, Hold, Plan, Session
from interventions.models.portal import PortalAccount
from interventions.models.standings import Standing
from interventions.models.trainings import PicturePair, Run

__all__ = [
    "ACTIVITY_TOPICS",
    "SUPPORT_TOPICS",
    "TO_AN_INSTRUCTOR",
    "Device",
    "ExerciseDecision",
    "FameClass",
    "Goal",
    "Hold",
    "Interest",
    "Meeting",
    "Member",
    "Pause",
    "PicturePair",
    "Plan",
    "PortalAccount",
    "Run",
    "Seat",
    "Session",
    "Standing",
    "Topic",
]
