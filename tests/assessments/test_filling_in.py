"""An assessor at work on an unfinished form is shown to the site, but not as a warning."""

from datetime import timedelta

import pytest
from django.db.models import F

from study.models import UnsavedChange
from tests.assessments.test_unsaved_changes import HOME, PARTICIPANT, STROKE, VISIT, Tab
from tests.pages import text

PAGES = [HOME, "/participants/", PARTICIPANT, VISIT, VISIT + "eligibility/", VISIT + "forms/grip/"]


@pytest.fixture
def pi(trial):
    trial.save(trial.in_screening(), "checklist")
    Tab(trial, trial.assessor, "grip").tap({"grip_1_kg": "17.5"})
    return trial.client(trial.pi)


def test_it_becomes_a_warning_after_half_an_hour_with_no_tap(pi):
    UnsavedChange.objects.update(changed_at=F("changed_at") - timedelta(minutes=25))
    for page in PAGES:
        shown = text(pi.get(page))
        assert "Being filled in, not saved yet" in shown, page
        assert "Unsaved change" not in shown, page
    UnsavedChange.objects.update(changed_at=F("changed_at") - timedelta(minutes=6))
    for page in PAGES:
        shown = text(pi.get(page))
        assert "Being filled in, not saved yet" not in shown, page
        assert "Unsaved change" in shown, page


def test_it_does_not_hide_a_change_to_a_finished_form(trial, pi):
    Tab(trial, trial.assessor).tap(STROKE)
    assert "Unsaved change: Screening · Screening checklist" in text(pi.get(HOME))
    visit = text(pi.get(VISIT))
    assert "Unsaved change Screening · Screening checklist" in visit
    assert "Being filled in, not saved yet Screening · Grip strength" in visit
