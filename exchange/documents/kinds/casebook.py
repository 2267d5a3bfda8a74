"""A participant's whole record, and one visit of it. Neither holds an identity."""

from typing import Any

from django.utils.translation import gettext as _

from assessments.casefile import Casefile
from assessments.models import Visit
from core.errors import Refused
from exchange.documents.changes import changes
from exchange.documents.kind import Kind
from exchange.documents.parts import PARTS
from exchange.documents.visits import visit_html


class Casebook(Kind):
    key = "casebook"
    template = "pdf/casebook.html"

    def is_allowed(self) -> bool:
        return super().is_allowed() and self.by.access.sees_arm(self.participant.site_id)

    def title(self) -> str:
        return _("Casebook")

    def context(self) -> dict[str, Any]:
        casefile = Casefile.of(self.participant)
        return {"parts": [part(casefile) for part in PARTS]}


class OneVisit(Kind):
    key = "visit"
    template = "pdf/visit.html"
    takes = ("visit",)

    def _visit(self) -> Visit:
        visit = self.participant.visits.filter(key=self.options.get("visit", "")).first()
        if visit is None:
            raise Refused(_("That visit has not begun."))
        return visit

    def title(self) -> str:
        return _("Visit record: %(visit)s") % {"visit": self._visit().get_key_display()}

    def context(self) -> dict[str, Any]:
        casefile = Casefile.of(self.participant).seen_by(self.by.access)
        visit = casefile.visits[self.options["visit"]]
        printed = visit_html(casefile, visit, new_page=False, only=visit.forms_for(self.by.access))
        return {"visit": printed, "events": changes(casefile, visit, self.by.access)}
