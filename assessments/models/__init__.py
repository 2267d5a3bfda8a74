from assessments.models.at_home import HomeAnswers
from assessments.models.parameters import ParameterSet
from assessments.models.queries import Query, QueryStep, SourceVerification
from assessments.models.recordings import Recording
from assessments.models.records import (
    FINISHED,
    Autosave,
    FormRecord,
    FormStatus,
    MissedReason,
    NotDoneReason,
    Revision,
    Scratch,
    Visit,
    WordingPack,
)
from assessments.models.rescoring import Rescoring, RescoringResult
from assessments.models.signatures import VisitSignature

__all__ = [
    "FINISHED",
    "Autosave",
    "FormRecord",
    "FormStatus",
    "HomeAnswers",
    "MissedReason",
    "NotDoneReason",
    "ParameterSet",
    "Query",
    "QueryStep",
    "Recording",
    "Rescoring",
    "RescoringResult",
    "Revision",
    "Scratch",
    "SourceVerification",
    "Visit",
    "VisitSignature",
    "WordingPack",
]
