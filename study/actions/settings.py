from dataclasses import replace

from django.db.models import Max
from django.utils.translation import gettext as _

from core import audit, db
from core.audit import Trail
from core.errors import Refused
from study import protocol
from study.models import SettingsVersion, Site, User
from study.roles import Permission
from study.settings import Settings


def add_settings_version(
    trail: Trail, *, by: User, values: Settings, based_on: int, reason: str
) -> SettingsVersion:
    """Use `assessments.actions.corrections.change_settings`, which also applies them."""
    by.access.require(Permission.CHANGE_SETTINGS)
    audit.require_reason(reason)
    values.schedule.check()
    db.lock("settings")
    current = SettingsVersion.current()
    values = replace(
        values,
        demo=current.values.demo,
        protocol_version=current.values.protocol_version,
        protocol_date=current.values.protocol_date,
    )
    if values == current.values:
        return current
    require_latest(based_on)
    return store_newest(trail, by=by, values=values, reason=reason)


def require_latest(based_on: int) -> None:
    if based_on != SettingsVersion.current().number:
        raise Refused(_("Someone changed the settings meanwhile. Open the page again to see them."))


def store_newest(trail: Trail, *, by: User, values: Settings, reason: str) -> SettingsVersion:
    """The caller has checked the user's rights, and holds the lock "settings"."""
    version = _store(trail, by=by, values=values, reason=reason, held_back=False)
    hold_sites_back(trail, by=by, reason=reason)
    return version


def hold_sites_back(trail: Trail, *, by: User, reason: str) -> None:
    """Give each site the newest settings, less the amendments that it has not approved.

    Those are a whole version too, so that a visit or a decision can name the one that it used.
    The caller holds the lock "settings".
    """
    newest = SettingsVersion.current().values
    for site in Site.objects.all():
        held = None
        if pending := protocol.pending_at(site):
            values = protocol.without(pending, newest)
            stored = SettingsVersion.objects.order_by("-number")
            held = next((one for one in stored if one.values == values), None)
            if held is None:
                held = _store(trail, by=by, values=values, reason=reason, held_back=True)
        trail.change(site, "site.settings", held_settings=held)


def _store(trail: Trail, *, by: User, values: Settings, reason: str, held_back: bool) -> SettingsVersion:
    last = SettingsVersion.objects.aggregate(number=Max("number"))["number"]
    version = SettingsVersion(
        number=last + 1,
        stored=values.to_json(),
        created_at=trail.at,
        created_by=by,
        reason=reason,
        held_back=held_back,
    )
    return trail.create(version, "settings.changed", reason=reason)
