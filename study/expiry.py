"""Warnings that a site's ethics approval is running out. Nothing is blocked when it does."""

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from core.models import Notice
from study import alerts, protocol
from study.models import Site
from study.roles import RoleName


def warning(site: Site) -> str:
    """Blank while there is nothing to warn of. `site` comes from `protocol.with_expiry`."""
    last_day = protocol.near_expiry(site)
    if last_day is None:
        return ""
    words = {"site": site.code, "date": date_format(last_day)}
    if last_day < site.today():
        return _("The ethics approval of %(site)s ran out on %(date)s.") % words
    return _("The ethics approval of %(site)s runs out on %(date)s.") % words


def tick() -> None:
    """One notice when the day comes near, and one when it has passed."""
    for site in protocol.with_expiry(Site.objects.all()):
        last_day = protocol.near_expiry(site)
        if last_day is None:
            continue
        stage = "past" if last_day < site.today() else "near"
        key = f"expiry:{site.code}:{last_day}:{stage}"
        if not Notice.objects.filter(key=key).exists():
            alerts.send(
                RoleName.PI,
                RoleName.COORDINATOR,
                site=site.code,
                text=f"{warning(site)} {_('Once it is renewed, record the new date.')}",
                url=site.get_absolute_url(),
                key=key,
            )
