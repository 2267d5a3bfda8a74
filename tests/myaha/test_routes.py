from datetime import date

import pytest
from django.db import connection
from django.http import HttpResponse
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import path

from core.models import AuditEntry
from myaha import urls as app_urls
from study.identities import Person
from tests import routes

PERSON = Person("Zyxwena", "Qwertzuiop", date(1948, 7, 23), phone="0055 5019 2837")
TRACES = ["Zyxwena", "Qwertzuiop", "1948-07-23", "Jul 1948", "5019 2837"]
MEDICATED = {"checklist": {"other_medication": "1", "checklist_medication": "<script>Omeprazole</script>"}}


@pytest.fixture
def urls(trial):
    participant = trial.at_baseline(person=PERSON)
    trial.save(participant, "checklist", MEDICATED["checklist"], reason="A test")
    return routes.urls(trial, participant)


def test_every_route_is_in_the_table_of_who_may_open_it(urls):
    assert urls.keys() == routes.ALLOWED.keys()


@pytest.mark.on_one_database
@pytest.mark.parametrize("account", sorted(routes.ANYONE))
def test_an_account_opens_its_own_routes_and_no_others(trial, urls, account):
    client = Client() if account == "anonymous" else trial.client(getattr(trial, account))
    for name, url in urls.items():
        if account in routes.ALLOWED[name]:
            response = client.get(url)
            assert response.status_code in (200, 302, 405), name
            assert "/login/" not in response.get("Location", ""), name
            text = b"".join(response).decode(errors="replace")
            assert "<script>Omeprazole" not in text, name
            if account in routes.OTHER_SITE:
                assert "ITA-001" not in text, name
            if name not in routes.SHOW_IDENTITY:
                assert not [trace for trace in TRACES if trace in text], name
            continue
        entries = AuditEntry.objects.count()
        for response in (client.get(url), client.post(url)):
            if name in routes.IN_THE_PORTAL:
                assert response["Location"] == "/portal/sign-in/", name
            elif account == "anonymous" and name != "setup":
                assert response["Location"].startswith("/accounts/login/"), name
            else:
                assert response.status_code in (403, 404), name
        assert AuditEntry.objects.count() == entries, name


def test_another_sites_participant_looks_like_one_who_does_not_exist(trial, urls):
    client = trial.client(trial.pi_aus)
    assert {client.get(url).status_code for url in urls.values() if "ITA-001" in url} == {404}


urlpatterns = [path("", lambda request: HttpResponse("open"), name="home"), *app_urls.urlpatterns]


@pytest.mark.urls(__name__)
def test_a_view_without_an_access_rule_is_refused(client):
    assert client.get("/").status_code == 403


# It previews an approval, and so decides each open screening of the site again.
RUNS_AN_ACTION = {"approval-new"}


def queries_by_page(trial, urls):
    counts = {}
    for account in ("pi", "coordinator", "supervisor", "admin"):
        client = trial.client(getattr(trial, account))
        for name in (name for name in urls if account in routes.ALLOWED[name]):
            if name in RUNS_AN_ACTION:
                continue
            with CaptureQueriesContext(connection) as queries:
                client.get(urls[name])
            counts[account, name] = len(queries)
    return counts


def test_no_page_makes_over_15_queries_however_large_the_study(trial, urls):
    trial.enrolled()
    small = queries_by_page(trial, urls)
    for site in (trial.site, trial.other_site):
        trial.enrolled(site=site)
        trial.screened(MEDICATED, site=site)
        trial.register(site=site)
    assert {page: count for page, count in small.items() if count > 15} == {}
    assert queries_by_page(trial, urls) == small
