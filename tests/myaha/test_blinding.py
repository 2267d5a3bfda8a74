"""One participant goes through the trial twice, once in each arm. A blinded assessor must see the same."""

import re
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from datetime import date
from difflib import unified_diff
from functools import partial

import pytest
from django.core.exceptions import PermissionDenied
from django.db import connections, transaction

import instruments
from assessments.actions.corrections import correct_consent_date
from assessments.casefile import Casefile
from assessments.models import HomeAnswers, Query
from assessments.queries.actions import raise_query
from dashboards import digest
from exchange.documents.kind import _kinds, kind_of
from randomization.actions import allocate
from randomization.crossover import record_offer
from safety.reports import may_read
from study.actions.consent import record_consent
from study.actions.deviations import log_deviation
from study.actions.staff import delegate
from study.actions.withdrawal import withdraw
from study.consents import Consents
from study.models import User
from study.schedule import Schedule
from tests import routes
from tests.assessments.test_queries import fill
from tests.checks import on, refused, set_settings
from tests.interventions.people import receiving
from tests.pages import form_url, text
from tests.randomization.test_crossover import make_frail
from tests.safety import events

# What differs between any two runs: tokens, keys and the numbers of rows.
INCIDENTAL = re.compile(
    r"\b[A-Za-z0-9]{64}\b|[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}"
    r'|(?<=/)\d+(?=/)|[Qq]uery[- ]\d+|"seen" value="\d+'
)
NEVER_THE_SAME = ("healthz", "two-step-new")
LEAVING = {"reason": "own_request", "supervisor_consulted": False}


@contextmanager
def undone():
    with ExitStack() as stack:
        for alias in connections:
            stack.enter_context(transaction.atomic(alias))
        yield
        for alias in connections:
            transaction.set_rollback(True, alias)


def afresh(user):
    return User.objects.get(pk=user.pk)


def walk(trial, participant, urls, visit):
    """Every route that an assessor has, turned to this visit, and every PDF."""
    client, user, seen = trial.client(trial.assessor), afresh(trial.assessor), {}
    seen["as the PI", ""] = text(trial.client(trial.pi).get(participant.get_absolute_url()))
    for name, url in urls.items():
        url = re.sub(r"/visits/\w+/", f"/visits/{visit}/", url)
        for form in ("hads", "sus", "ueq") if "/forms/" in url else ("",):
            if "assessor" in routes.ALLOWED[name] and name not in NEVER_THE_SAME:
                response = client.get(re.sub(r"/forms/\w+/", f"/forms/{form}/", url))
                body = b"".join(response).decode(errors="replace")
                seen[name, form] = f"{response.status_code} {response.get('Location')}\n{body}"
    participant.refresh_from_db()
    options = {"visit": participant.visits.last().key, "consent": str(participant.consents.last().pk)}
    for key, declared in _kinds().items():
        if declared.personal:
            kind = kind_of(key, user, participant, options)
            seen["pdf", key] = kind.html() if kind.is_allowed() else "Not allowed"
    return {page: INCIDENTAL.sub("…", body) for page, body in seen.items()}


def story(trial, participant, other, arm):
    """Pauses wherever the arms have come apart, and gives the visit to look at."""
    control = arm == "control"
    with on("2024-01-10"):
        for person in (participant, other) if control else (other, participant):
            allocate(by=trial.pi, participant=person)
        yield "allocated", "baseline"
        trial.consent(participant)
    assert participant.arm == arm
    trial.begin(participant, "baseline", "2024-01-15")
    with on("2024-07-15"):
        make_frail(trial, participant)
        events.event(trial, participant, action_taken="none" if control else "paused")
        yield "an offer is due", "month_6"
    with on("2025-01-15"):
        trial.begin(participant, "month_12", "2025-01-15")
        if control:
            record_offer(by=trial.pi, participant=participant, offered_on=date(2025, 1, 15), state="accepted")
        else:
            trial.save(participant, "sus", visit="month_12", not_done="refused")
            where = {"visit": "month_12", "instrument": "sus"}
            raise_query(by=trial.monitor, participant=participant, text="Why not?", **where)
            lapse = {"kind": "intervention", "date": date(2025, 1, 15), "description": "No device"}
            log_deviation(by=trial.pi, participant=participant, **lapse)
    with on("2025-02-01"):
        if control:
            trial.consent(participant)
        else:
            withdraw(
                by=trial.pi, participant=participant, extent="intervention", date=date(2025, 2, 1), **LEAVING
            )
        digest.send(site="ITA", day="2025-02-01")
        yield "one crossed over, the other left the intervention", "month_12"


def seen_in(trial, participant, other, arm):
    with undone(), on("2024-01-20"):
        allocate(by=trial.pi, participant=participant)
        trial.consent(participant)
        trial.begin(participant, "baseline")
        urls = routes.urls(trial, participant)
    seen = {}
    with undone():
        for stage, visit in story(trial, participant, other, arm):
            seen |= {(stage, *page): body for page, body in walk(trial, participant, urls, visit).items()}
        with on("2025-03-01"):
            urls = routes.urls(trial, participant)
            seen |= {
                ("left", *page): body for page, body in walk(trial, participant, urls, "month_12").items()
            }
    return seen


@pytest.mark.on_one_database
def test_no_page_or_pdf_tells_a_blinded_assessor_the_arm(trial):
    set_settings(trial, blind_assessors=True)
    with on("2024-01-10"):
        participant, other = trial.screened(), trial.screened()
    control, intervention = (seen_in(trial, participant, other, arm) for arm in ("control", "intervention"))
    differences = {
        page: list(unified_diff(body.splitlines(), intervention[page].splitlines(), n=0))[3:9]
        for page, body in control.items()
        if body != intervention[page]
    }
    for stage in {page[0] for page in control}:  # the comparison can tell the arms apart
        assert differences.pop((stage, "as the PI", ""))
    assert not differences, "\n".join(f"{page}: {lines}"[:600] for page, lines in differences.items())
    assert "Allocated: the second consent is due" in control["allocated", "home", ""]
    assert control["an offer is due", "form", "hads"].startswith("200")
    assert "Fall" in control["an offer is due", "event", ""]


def test_what_names_the_arm_is_left_to_the_pi_or_an_unblinded_delegate(trial):
    set_settings(trial, blind_assessors=True)
    with on("2024-01-10"):
        waiting = trial.allocated()
    person, role = trial.at_baseline(), trial.assessor.roles.get()
    delegate(by=trial.pi, role=role, sees_identities=True, allocates=True)
    blinded, today = afresh(trial.assessor), trial.site.today()
    consent = partial(
        record_consent, participant=waiting, version=Consents(waiting).open_versions[-1], date=today
    )
    for act in (
        consent,
        partial(record_offer, participant=waiting, offered_on=today, state="accepted"),
        partial(correct_consent_date, consent=person.consents.last(), date=date(2024, 1, 11), reason="X"),
    ):
        with pytest.raises(PermissionDenied):
            act(by=blinded)
    assert not may_read(blinded, person)

    event = events.event(trial, person, action_taken="paused")
    events.update(trial, event, by=blinded, severity="mild", action_taken="")
    assert (event.severity, event.action_taken) == ("mild", "paused")
    with refused("must first record the action taken", "closure"):
        events.update(trial, events.event(trial, person), by=blinded, closure="stable")

    for visit, day in (("month_6", "2024-07-15"), ("month_12", "2025-01-15"), ("month_18", "2025-07-15")):
        last = trial.begin(person, visit, day)
    with refused("not part of a visit"):
        trial.save(person, "ueq", visit="month_18", not_done="refused", by=blinded)
    client = trial.client(blinded)
    client.post(last.get_absolute_url() + "not-done/", {"not_done": "no_time"})
    assert set(last.forms) - set(last.records.values_list("instrument", flat=True)) == {"dart", "ueq"}
    page = text(client.get(person.get_absolute_url()))
    assert ("ITA-002 Completed" in page, "Completed the trial" in page) == (True, True)
    assert "ITA-002 18 months: the visit is under way" in text(trial.client(trial.pi).get("/"))

    for duty in ("sees_arms", "submits_reports"):
        delegate(by=trial.pi, role=role, **{duty: True})
        assert "Intervention group" in text(client.get(person.get_absolute_url()))
        assert client.get(form_url(person, "ueq", "month_18")).status_code == 200
        assert client.get(f"{person.get_absolute_url()}devices/new/").status_code == 200
        assert client.get("/programmes/ITA/classes/").status_code == 200
    assert consent(by=afresh(trial.assessor)).version.kind == "control"
    delegate(by=trial.pi, role=role)
    assert not afresh(trial.assessor).access.sees_arm("ITA")
    set_settings(trial, blind_assessors=False)
    assert [afresh(trial.assessor).access.sees_arm(site) for site in ("ITA", "AUS")] == [True, False]


def test_a_form_of_one_arm_shows_in_no_form_or_page_that_both_have(trial):
    schedule = replace(Schedule(), intervention_only=["iadl", "demographics", "sus"])
    set_settings(trial, schedule=schedule)
    person = receiving(trial)
    fill(trial, person, "iadl", {"iadl_6": 1})
    assert not fill(trial, person, "mna", {"mna_c": 0}).queried
    assert not Query.objects.filter(rule="goes_out").exists()
    fill(trial, person, "demographics", {})
    visit = trial.begin(person, "month_6", "2024-07-15")
    assert Casefile.of(person).previous(visit, instruments.catalogue()["demographics_update"]) == {}

    set_settings(trial, blind_assessors=True)
    url, told = f"{person.get_absolute_url()}visits/month_12/begin/", []
    with on("2025-01-15"):
        for instrument in ("sus", "hads"):
            HomeAnswers.objects.create(
                participant=person, visit="month_12", instrument=instrument, date=date(2025, 1, 14)
            )
            pages = (text(trial.client(user).get(url)) for user in (trial.assessor, trial.pi))
            told.append(["questionnaires at home" in page for page in pages])
    assert told == [[False, True], [True, True]]
