"""The seven roles, as plain lists of permissions."""

from enum import StrEnum, auto

from django.db import models
from django.utils.translation import gettext_lazy as _


class Permission(StrEnum):
    VIEW_PARTICIPANTS = auto()
    REGISTER = auto()
    TAKE_CONSENT = auto()
    ENTER_DATA = auto()
    DISCARD_OTHERS_CHANGES = auto()
    SEE_IDENTITY = auto()
    SEE_ARM = auto()  # everyone's, unless the settings blind the assessors
    ALLOCATE = auto()
    MANAGE_PLANS = auto()  # whoever enters data and sees the arm
    REOPEN_SCREENING = auto()
    WITHDRAW = auto()
    DELEGATE = auto()
    REVIEW_MEDICALLY = auto()
    VIEW_SAFETY = auto()
    JUDGE_SERIOUSNESS = auto()
    SUBMIT_SAE_REPORTS = auto()
    READ_SAE_REPORTS = auto()
    ACKNOWLEDGE_SAE_REPORTS = auto()
    OVERSEE_SAE_REPORTS = auto()
    VIEW_DASHBOARD = auto()
    RAISE_QUERIES = auto()
    VERIFY_SOURCE = auto()
    SIGN_VISITS = auto()
    LOCK = auto()
    LOG_DEVIATIONS = auto()
    VIEW_AUDIT = auto()
    EXPORT = auto()
    EXPORT_SITE = auto()  # with real dates and free text
    VIEW_SETTINGS = auto()
    CHANGE_SETTINGS = auto()
    MANAGE_WORDING = auto()
    VIEW_SITE = auto()
    RECORD_APPROVALS = auto()
    MANAGE_SITES = auto()
    MANAGE_ACCOUNTS = auto()


class RoleName(models.TextChoices):
    ASSESSOR = "assessor", _("Assessor")
    PI = "pi", _("Site PI")
    COORDINATOR = "coordinator", _("Study coordinator")
    SUPERVISOR = "supervisor", _("Medical Supervisor")
    BOARD = "board", _("Project Management Board member")
    MONITOR = "monitor", _("Monitor")
    ADMIN = "admin", _("Administrator")


SITE_ROLES = [RoleName.ASSESSOR.value, RoleName.PI.value]

P = Permission
_ASSESSOR = [P.VIEW_PARTICIPANTS, P.REGISTER, P.TAKE_CONSENT, P.ENTER_DATA, P.VIEW_SAFETY, P.LOG_DEVIATIONS]

PERMISSIONS: dict[str, list[Permission]] = {
    RoleName.ASSESSOR: _ASSESSOR,
    RoleName.PI: [
        *_ASSESSOR,
        P.DISCARD_OTHERS_CHANGES,
        P.SEE_IDENTITY,
        P.ALLOCATE,
        P.REOPEN_SCREENING,
        P.WITHDRAW,
        P.JUDGE_SERIOUSNESS,
        P.SUBMIT_SAE_REPORTS,
        P.DELEGATE,
        P.SIGN_VISITS,
        P.VIEW_DASHBOARD,
        P.VIEW_AUDIT,
        P.EXPORT,
        P.EXPORT_SITE,
        P.VIEW_SETTINGS,
        P.VIEW_SITE,
        P.RECORD_APPROVALS,
    ],
    RoleName.COORDINATOR: [
        P.VIEW_PARTICIPANTS,
        P.EXPORT,
        P.VIEW_SETTINGS,
        P.VIEW_SAFETY,
        P.OVERSEE_SAE_REPORTS,
        P.VIEW_DASHBOARD,
        P.RAISE_QUERIES,
        P.LOCK,
        P.LOG_DEVIATIONS,
        P.VIEW_AUDIT,
        P.CHANGE_SETTINGS,
        P.MANAGE_WORDING,
        P.VIEW_SITE,
        P.RECORD_APPROVALS,
    ],
    RoleName.SUPERVISOR: [P.VIEW_PARTICIPANTS, P.REVIEW_MEDICALLY, P.VIEW_SAFETY, P.READ_SAE_REPORTS],
    RoleName.BOARD: [P.VIEW_SAFETY, P.READ_SAE_REPORTS, P.ACKNOWLEDGE_SAE_REPORTS, P.OVERSEE_SAE_REPORTS],
    RoleName.MONITOR: [
        P.VIEW_DASHBOARD,
        P.RAISE_QUERIES,
        P.VERIFY_SOURCE,
        P.LOG_DEVIATIONS,
        P.VIEW_AUDIT,
        P.VIEW_PARTICIPANTS,
        P.VIEW_SAFETY,
        P.VIEW_SETTINGS,
        P.VIEW_SITE,
    ],
    RoleName.ADMIN: [P.VIEW_SITE, P.RECORD_APPROVALS, P.MANAGE_SITES, P.MANAGE_ACCOUNTS],
}

# A flag on an assessor's role, set by the site's PI, and the permission that it adds.
DELEGATIONS = {
    "sees_identities": P.SEE_IDENTITY,
    "sees_arms": P.SEE_ARM,
    "allocates": P.ALLOCATE,
    "submits_reports": P.SUBMIT_SAE_REPORTS,
}

# What a lock on a participant's data takes away.
LOCKABLE = [P.ENTER_DATA, P.TAKE_CONSENT, P.ALLOCATE, P.REOPEN_SCREENING, P.RAISE_QUERIES, P.LOG_DEVIATIONS]
