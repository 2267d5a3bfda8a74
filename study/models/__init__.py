from study.models.amendments import Amendment, Approval
from study.models.consent import Consent, ConsentFile, ConsentKind, ConsentVersion
from study.models.identity import Identity, SealedFile
from study.models.participants import Arm, Deviation, Participant, ParticipantRow, Sex, Status, Withdrawal
from study.models.reconciliation import Reconciliation
from study.models.settings import SettingsVersion
from study.models.sites import Site
from study.models.staff import RecoveryCode, Role, TwoStepRule, User
from study.models.unsaved import UnsavedChange

__all__ = [
    "Amendment",
    "Approval",
    "Arm",
    "Consent",
    "ConsentFile",
    "ConsentKind",
    "ConsentVersion",
    "Deviation",
    "Identity",
    "Participant",
    "ParticipantRow",
    "Reconciliation",
    "RecoveryCode",
    "Role",
    "SealedFile",
    "SettingsVersion",
    "Sex",
    "Site",
    "Status",
    "TwoStepRule",
    "UnsavedChange",
    "User",
    "Withdrawal",
]
