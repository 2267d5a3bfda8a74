from django.conf import settings
from django.http import HttpRequest
from django.utils.functional import SimpleLazyObject

from dashboards.status import summary
from study import sign_ins
from study.models import User


def mode(request: HttpRequest) -> dict[str, bool | int | str]:
    """A page that a tablet fetches to store leaves out what is true only now."""
    return {
        "is_demo": settings.MYAHA_IS_DEMO,
        "is_stored": "X-Stored-Copy" in request.headers,
        "idle_seconds": settings.MYAHA_IDLE_SECONDS,
        "offline_days": settings.MYAHA_OFFLINE_DAYS,
        "signed_in_at": str(getattr(request, "session", {}).get(sign_ins.BEGAN, "")),
    }


def system_status(request: HttpRequest) -> dict[str, object]:
    """Lazy, so that a fragment or a form's widget costs no query."""
    user = getattr(request, "user", None)
    if not isinstance(user, User):
        return {}
    status = SimpleLazyObject(lambda: summary.read(user))
    return {"system_status": status, "pulse": status}


staff_pulse = system_status  # with "pulse" above, the names of release 0.1.0
