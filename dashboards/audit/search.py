"""Which audit entries someone may see, and which of them they asked for."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime, time, timedelta, tzinfo
from typing import Any

from django import forms
from django.core.exceptions import PermissionDenied
from django.db import connection
from django.db.models import Q, QuerySet
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

import instruments
from core.audit.writing import SYSTEM
from core.forms import CodeField, DateField
from core.models import AuditEntry
from dashboards.audit import places, words
from study.models import Site, User
from study.models.participants import PARTICIPANT_ACTOR
from study.roles import Permission
from study.schedule import VisitKey

# The actions that an administrator sees, by how they begin. None of them holds clinical data.
ADMINISTRATIVE = ("account.", "role.", "password.", "sign_in.", "two_step.", "site.", "consent_version.")

# One step through the index for each action, where DISTINCT would read every entry on PostgreSQL.
_ACTIONS = """
WITH RECURSIVE found(name) AS (
    SELECT min(action) FROM core_auditentry
    UNION ALL SELECT (SELECT min(action) FROM core_auditentry WHERE action > name)
    FROM found WHERE name IS NOT NULL
) SELECT name FROM found WHERE name IS NOT NULL"""


def _actions() -> list[str]:
    with connection.cursor() as cursor:
        cursor.execute(_ACTIONS)
        return [name for (name,) in cursor.fetchall()]


def _grouped(actions: list[str]) -> list[tuple[str, list[tuple[str, str]]]]:
    groups = defaultdict(list)
    for action in actions:
        groups[words.plain(action.partition(".")[0])].append((action, words.title(action)))
    return list(groups.items())


class Search(forms.Form):
    participant = CodeField(label=_("Participant's code"), max_length=20, required=False)
    site = forms.ChoiceField(label=_("Site"), required=False)
    person = forms.ChoiceField(label=_("Person"), required=False)
    action = forms.ChoiceField(label=_("Kind of action"), required=False)
    visit = forms.ChoiceField(label=_("Visit"), required=False)
    form = forms.ChoiceField(label=_("Form"), required=False)
    item = forms.ChoiceField(label=_("Item or score"), required=False)
    since = DateField(label=_("From"), required=False)
    until = DateField(label=_("To"), required=False)

    def __init__(self, asked: Mapping[str, Any], user: User) -> None:
        super().__init__(asked)
        access = user.access
        self.clinical = access.anywhere(Permission.VIEW_AUDIT)
        self._everything = access.can(Permission.VIEW_AUDIT)
        self._administers = access.can(Permission.MANAGE_ACCOUNTS)
        if not (self.clinical or self._administers):
            raise PermissionDenied(_("Your role does not allow this."))
        self._sites = {
            site.code: site for site in Site.objects.all() if access.can(Permission.VIEW_AUDIT, site.code)
        }
        self.people = list(User.objects.order_by("full_name").only("username", "full_name"))
        actions = _actions()
        self._administrative = [action for action in actions if action.startswith(ADMINISTRATIVE)]

        catalogue = instruments.catalogue()
        chosen = catalogue.get(asked.get("form", ""))
        choices: dict[str, Any] = {
            "site": [(code, str(site)) for code, site in self._sites.items()],
            "person": [
                *((one.username, f"{one.full_name} ({one.username})") for one in self.people),
                (SYSTEM, _("The app itself")),
                (PARTICIPANT_ACTOR, _("The participant")),
            ],
            "action": _grouped(actions if self.clinical else self._administrative),
            "visit": VisitKey.choices,
            "form": sorted(((key, one.title) for key, one in catalogue.items()), key=lambda pair: pair[1]),
            "item": list(words.labels(chosen).items()) if chosen else [],
        }
        for name, options in choices.items():
            self.fields[name].choices = [("", capfirst(_("any"))), *options]  # type: ignore[attr-defined]
        if not chosen:
            self.fields["item"].choices = [("", _("Choose a form first"))]  # type: ignore[attr-defined]
        if len(self._sites) < 2:
            del self.fields["site"]
        if not self.clinical:
            self.fields = {name: self.fields[name] for name in ("person", "action", "since", "until")}

    def clean_participant(self) -> str:
        return str(self.cleaned_data["participant"]).upper()

    def clean(self) -> None:
        since, until = self.cleaned_data.get("since"), self.cleaned_data.get("until")
        for name, day in (("since", since), ("until", until)):
            if day and not 1900 <= day.year <= 2999:
                self.add_error(name, _("Check the year."))
        if since and until and until < since:
            self.add_error("until", _("This is before the first date."))

    @property
    def asked(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if value}

    @property
    def zone(self) -> tzinfo:
        """The site's, when the entries are of one site. The dates asked for are in it too."""
        code = self.asked.get("participant", "").partition("-")[0] or self.asked.get("site")
        if not code and not self._everything and len(self._sites) == 1:
            (code,) = self._sites
        return self._sites[code].zone if code in self._sites else UTC

    def _scope(self) -> Q:
        code, site = self.asked.get("participant"), self.asked.get("site")
        if code:
            # Decided here, so that the database has only the chain's index to choose.
            at, hyphen, _number = code.partition("-")
            return Q(chain=code) if hyphen and at in self._sites and site in (None, at) else Q(pk=0)
        if site:
            return Q(chain_prefix=f"{site}-")
        if self._everything:
            return Q()
        scope = Q(chain_prefix__in=[f"{one}-" for one in self._sites])
        return scope | Q(chain_prefix="", action__in=self._administrative) if self._administers else scope

    def entries(self) -> QuerySet[AuditEntry]:
        """Newest first."""
        asked = self.asked
        found = AuditEntry.objects.filter(self._scope()).order_by("-at", "-pk")
        if person := asked.get("person"):
            found = found.filter(actor=person)
        if action := asked.get("action"):
            found = found.filter(action=action)
        if since := asked.get("since"):
            found = found.filter(at__gte=datetime.combine(since, time(), self.zone))
        if until := asked.get("until"):
            found = found.filter(at__lt=datetime.combine(until + timedelta(days=1), time(), self.zone))
        place = places.Place(*(asked.get(name, "") for name in places.Place._fields))
        return found.filter(places.entries_at(place, asked.get("participant", ""))) if any(place) else found

    def reader(self) -> words.Reader:
        return words.Reader(self.people, only_item=self.asked.get("item", ""))


def older(entries: QuerySet[AuditEntry], than: AuditEntry) -> QuerySet[AuditEntry]:
    """Pages follow on from an entry: counting or skipping rows would slow as the trail grows."""
    return entries.filter(at__lte=than.at).exclude(at=than.at, pk__gte=than.pk)


def newer(entries: QuerySet[AuditEntry], than: AuditEntry) -> QuerySet[AuditEntry]:
    """Nearest first."""
    return entries.filter(at__gte=than.at).exclude(at=than.at, pk__lte=than.pk).reverse()


def batches(entries: QuerySet[AuditEntry], size: int) -> Iterator[list[AuditEntry]]:
    """Each is a query of its own, so a slow download holds no transaction open."""
    batch = list(entries[:size])
    while batch:
        yield batch
        batch = list(older(entries, batch[-1])[:size]) if len(batch) == size else []
