from django.db.models import Exists, OuterRef, Q
from django.db.models.lookups import LessThanOrEqual
from django.http import HttpRequest

from core import clock
from safety.models import CLOCK_START, REPORT_WITHIN, AdverseEvent
from study.models import Role, User
from study.roles import Permission, RoleName

_CONCERNED = (Permission.REVIEW_MEDICALLY, Permission.SUBMIT_SAE_REPORTS, Permission.OVERSEE_SAE_REPORTS)


def countdowns(request: HttpRequest) -> dict[str, object]:
    """Running clocks, for the top of every page of those who must act.

    Overdue ones show more widely, as do those at a site with nobody to report them.
    """
    user = getattr(request, "user", None)
    if not isinstance(user, User) or not any(map(user.access.anywhere, _CONCERNED)):
        return {}
    shown = AdverseEvent.objects.unreported().order_by(CLOCK_START.asc())
    if not user.access.can(Permission.REVIEW_MEDICALLY):
        mine = user.access.scope(Permission.SUBMIT_SAE_REPORTS, "participant__site")
        if user.access.can(Permission.OVERSEE_SAE_REPORTS):
            mine |= Q(LessThanOrEqual(CLOCK_START, clock.now() - REPORT_WITHIN))
            reporters = Role.objects.held().filter(Q(name=RoleName.PI) | Q(submits_reports=True))
            mine |= ~Q(Exists(reporters.filter(site=OuterRef("participant__site"))))
        shown = shown.filter(mine)
    return {"countdowns": shown}
