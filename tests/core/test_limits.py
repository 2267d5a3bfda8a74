from urllib.parse import urlencode
from uuid import uuid4

import pytest
from django.test import Client
from django.urls import reverse

from core import limits
from tests import oversized
from tests.pages import text

FORM = "application/x-www-form-urlencoded"


@pytest.fixture
def post(trial):
    participant, client = trial.in_screening(), trial.client(trial.assessor)

    def post(body, **more):
        url = reverse("form", args=[participant.code, "screening", "checklist"])
        response = client.post(url, body, content_type=FORM, **more)
        assert not trial.record(participant, "checklist")
        return response

    return post


@pytest.mark.parametrize(
    ("body", "declared", "cause"),
    [
        ("a=1", {"CONTENT_LENGTH": str(10**10)}, "over the limit of 50 MB"),  # so it was never read
        ("a=" + "x" * 3_000_000, {}, "over the limit of 2.5 MB"),
        ("a=1&" * 1001, {}, "1000 fields"),
    ],
    ids=["size", "text", "fields"],
)
def test_an_oversize_request_is_refused_in_words_to_a_page_and_to_a_tablets_queue(
    trial, post, body, declared, cause
):
    page = post(body, headers={"Accept": "text/html"}, **declared)
    assert page.status_code == 413
    assert cause in text(page)
    answer = post(body, headers={"X-Outbox-Author": str(trial.assessor.pk)}, **declared).json()
    assert answer["outcome"] == "rejected"
    assert cause in answer["problem"]


def test_over_long_text_is_named_and_kept_on_the_page(post):
    page = post(urlencode({"base_revision": 0, "save_key": uuid4(), "reason": "x" * 1001}))
    assert "at most 1000 characters" in text(page)


def test_the_api_refuses_in_its_own_form(client):
    answer = client.post("/api/", "a=1", content_type=FORM, CONTENT_LENGTH=str(10**10))
    assert (answer.status_code, list(answer.json())) == (413, ["error"])


def test_another_address_is_named_as_the_cause(client):
    answer = client.get("/accounts/login/", headers={"Host": "other.invalid"})
    assert answer.status_code == 400
    assert "MYAHA_URL" in answer.text


@pytest.mark.parametrize(
    ("case", "status", "cause"),
    [
        ("a field of line breaks", 413, "over the limit of 2.5 MB"),
        ("many parts", 413, "1000 fields"),
        ("many headers", 400, "multipart request cannot be read"),
    ],
)
def test_a_page_refuses_absurd_parts_from_someone_who_is_not_signed_in(db, case, status, cause):
    client = Client(enforce_csrf_checks=True)
    client.get("/accounts/login/")
    body = oversized.MULTIPARTS[case](3_000_000)
    response = client.generic("POST", "/accounts/login/", body, oversized.MULTIPART)
    assert response.status_code == status
    assert cause in response.text


@pytest.mark.parametrize(
    ("parameters", "is_refused"),
    [
        ("", False),
        ('; charset="UTF-8"', False),
        ("; boundary=*****; charset=ISO-8859-1", False),
        ('; a="' + ";" * 1000, True),
        ("; charset=punycode", True),
        ("; charset=utf-8; CHARSET = hex", True),
        ("; a*=undefined''%41", True),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_content_type_that_would_stall_or_crash_django_never_reaches_it(parameters, is_refused):
    statuses = []
    application = limits.check_content_type(lambda environ, start_response: [b"reached"])
    [answer] = application(
        {"CONTENT_TYPE": FORM + parameters}, lambda status, headers: statuses.append(status)
    )
    if is_refused:
        assert statuses == ["400 Bad Request"]
        assert b"Content-Type cannot be read" in answer
    else:
        assert answer == b"reached"
