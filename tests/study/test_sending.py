"""What a page is told just before it sends a form."""

import pytest
from django.test import Client
from django.urls import reverse

from interventions.portal import accounts
from tests.study.accounts import entries, later, sign_in


@pytest.mark.parametrize(("minutes_left", "is_ended"), [(6, False), (4, True)])
def test_a_sign_in_that_could_expire_during_an_upload_ends_before_it(trial, settings, minutes_left, is_ended):
    settings.MYAHA_IDLE_SECONDS = settings.SESSION_COOKIE_AGE
    client = sign_in().client
    with later(hours=12, minutes=-minutes_left):
        assert client.post("/accounts/active/").json() == {"user": str(trial.assessor.pk)}
        user = client.post("/accounts/active/", {"sending": ""}).json()["user"]
    assert (user == "") == is_ended
    assert [entry.details["cause"] for entry in entries("sign_in.ended")] == ["expired"] * is_ended


def test_one_participants_open_page_cannot_post_as_the_next_to_sign_in(trial):
    tablet = Client(enforce_csrf_checks=True)

    def page_token(path):
        return {"csrfmiddlewaretoken": str(tablet.get(path, follow=True).context["csrf_token"])}

    def signs_in(participant):
        password = accounts.issue(by=trial.pi, participant=participant)
        path = reverse("portal-sign-in")
        assert tablet.post(path, {"code": participant.code, "password": password, **page_token(path)}).url
        return page_token("/portal/language/")

    first, second = signs_in(trial.enrolled()), signs_in(trial.enrolled())
    assert tablet.post("/portal/language/", {"language": "it", **first}).status_code == 403
    assert tablet.post("/portal/language/", {"language": "it", **second}).status_code == 302
