"""What people do with a query."""

from django.utils.translation import gettext as _

from assessments.models import FormRecord, Query, QueryStep
from core import audit, notices
from core.errors import Refused
from study import access, alerts
from study.locks import require_open
from study.models import Participant, User
from study.roles import SITE_ROLES, Permission, RoleName

Kind, State = QueryStep.Kind, Query.State


def raise_query(
    *, by: User, participant: Participant, visit: str, instrument: str, text: str, item: str = ""
) -> Query:
    """On an item or, without one, on the whole form. Sending it twice raises one."""
    by.access.require(Permission.RAISE_QUERIES, participant.site_id)
    text = _required(text)
    with audit.trail(by) as trail:
        record = saved_form(participant, visit, instrument)
        if item and item not in record.declaration.items:
            raise Refused(_("This form has no such item."), field="item")
        asked = {"visit": record.visit, "instrument": instrument, "item": item, "raised_by": by, "text": text}
        if same := Query.objects.filter(state=State.OPEN, **asked).first():
            return same
        query = Query(participant=participant, state=State.OPEN, raised_at=trail.at, **asked)
        query.arm_only = instrument in record.visit.arm_forms
        trail.create(query, "query.raised")
        trail.create(query.step(Kind.RAISED, by, trail.at, text, record.revision), "query.message")
        _tell(query, Kind.RAISED, by)
        return query


def answer_query(*, by: User, query: Query, text: str, seen: int | None = None) -> Query:
    """Here and below, `seen` is the last step that the author has read."""
    by.access.require(Permission.ENTER_DATA, query.participant.site_id)
    if query.arm_only:
        by.access.require(Permission.SEE_ARM, query.participant.site_id)
    return _move(by, query, Kind.ANSWERED, State.ANSWERED, _required(text), seen)


def close_query(*, by: User, query: Query, text: str = "", seen: int | None = None) -> Query:
    """Closing an automatic query confirms the values as they stand."""
    by.access.require(Permission.RAISE_QUERIES, query.participant.site_id)
    return _move(by, query, Kind.CLOSED, State.CLOSED, text.strip(), seen)


def reopen_query(*, by: User, query: Query, text: str, seen: int | None = None) -> Query:
    """Send an answered or closed query back to the site."""
    by.access.require(Permission.RAISE_QUERIES, query.participant.site_id)
    return _move(by, query, Kind.REOPENED, State.OPEN, _required(text), seen)


def saved_form(participant: Participant, visit: str, instrument: str) -> FormRecord:
    """The form to act on, unless it is locked. Call it inside the transaction."""
    require_open(participant.for_update(), visit)
    records = FormRecord.objects.filter(visit__participant=participant, visit__key=visit)
    record = records.filter(instrument=instrument).select_related("visit").first()
    if record is None:
        raise Refused(_("This form has not been saved yet."))
    return record


def _required(text: str) -> str:
    if not text.strip():
        raise Refused(_("Write a message."), field="text")
    return text.strip()


def _move(by: User, query: Query, kind: str, state: str, text: str, seen: int | None) -> Query:
    with audit.trail(by) as trail:
        record = saved_form(query.participant, query.visit.key, query.instrument)
        query.refresh_from_db(fields=["state", "text", "found"])
        last = query.steps.latest("pk")
        if (last.kind, last.author_id, last.text) == (kind, by.pk, text):
            return query  # a second tap
        if query.state == State.CLOSED and kind != Kind.REOPENED:
            raise Refused(_("This query has been closed."))
        if query.state == State.OPEN and kind == Kind.REOPENED:
            raise Refused(_("This query is open already."))
        if seen is not None and seen != last.pk:
            raise Refused(_("This query has changed since you opened it. Read it, and send this again."))
        if kind == Kind.CLOSED and not text and query.state == State.OPEN:
            raise Refused(_("The site has not answered, so say why the query is closed."), field="text")
        trail.change(query, f"query.{kind}", state=state, text=text if state == State.OPEN else query.text)
        trail.create(query.step(kind, by, trail.at, text, record.revision), "query.message")
        if kind != Kind.CLOSED:
            _tell(query, kind, by)
        return query


def _tell(query: Query, kind: str, by: User) -> None:
    """Whoever is to act next. Notices are mailed, so they leave out what people typed."""
    site = query.participant.site_id
    if kind == Kind.ANSWERED:
        text = _("A query on %(code)s has been answered (%(visit)s).")
        people = access.holders(RoleName.MONITOR, RoleName.COORDINATOR, site=site)
        asked_by = query.steps.filter(kind__in=[Kind.RAISED, Kind.REOPENED], author__in=people)
        people = list(asked_by.values_list("author", flat=True)) or people
    else:
        text = _("A query on %(code)s needs an answer (%(visit)s).")
        people = access.holders(*([RoleName.PI] if query.arm_only else SITE_ROLES), site=site)
    text %= {"code": query.participant_id, "visit": query.visit.get_key_display()}
    if people:
        notices.notify(set(people) - {by.pk}, text=text, url=query.get_absolute_url())
    else:
        role = RoleName.COORDINATOR if kind == Kind.ANSWERED else RoleName.PI
        alerts.send(role, site=site, text=text, url=query.get_absolute_url())
