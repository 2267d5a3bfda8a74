import re
from dataclasses import replace
from datetime import date, timedelta
from functools import partial

import pytest
from django.core.exceptions import PermissionDenied

from assessments import consequences
from assessments.actions.visits import reopen_screening
from assessments.amendments import actions, effects
from assessments.amendments.approvals import correct_approval, record_approval, void_approval
from assessments.sign_off.unlocking import set_participant_lock, set_site_locks
from core.audit import checking
from core.models import AuditEntry, Notice
from dashboards.figures.rows import Rows
from exchange.api.fields import forms_by_visit
from randomization import sequence
from randomization.actions import allocate
from screening.actions import current_screening, end_screening
from study import expiry, protocol
from study.actions.sites import create_site, record_ethics_approval
from study.locks import Scope
from study.models import Amendment, Participant, Role, SettingsVersion, Site, User
from study.schedule import Schedule
from study.settings import SiteSettings
from tests.checks import days_ago, on, refused
from tests.pages import text
from tests.screening.test_actions import BORDERLINE

DATED = date(2024, 3, 1)
LETTER = {"committee": "Test", "documents": "Protocol 2.0", "approved_on": date(2024, 4, 1)}
RAW_25 = {"mmse_method": "raw", "mmse_cutoff": 25}


def propose(trial, **changes):
    current, draft = SettingsVersion.current(), protocol.draft()
    values = replace(protocol.as_amended_by(draft) if draft else current.values, **changes)
    return actions.propose_settings(
        by=trial.coordinator, values=values, based_on=current.number, reason="Why"
    )


def issue(trial, version="2.0", **changes):
    draft = actions.draft_amendment(by=trial.coordinator)
    propose(trial, **changes)
    return actions.issue_amendment(
        by=trial.coordinator, amendment=draft, protocol_version=version, protocol_date=DATED, summary="Why"
    )


def approve(trial, amendment, site=None, **letter):
    site = site or trial.site
    return record_approval(by=trial.coordinator, site=site, amendment=amendment, **(LETTER | letter))


def at(code):
    return SettingsVersion.at_site(code).values


def outcome(participant):
    return current_screening(Participant.objects.get(pk=participant.pk)).outcome


def told(user):
    return [notice.text for notice in user.notices.order_by("pk")]


def faults():
    return [*consequences.faults(), *sequence.faults(), *checking.faults(checking.committed_heads())]


def filled(page, **changes):
    return {field.html_name: field.value() for field in page.context["form"] if field.value()} | changes


@pytest.mark.database
def test_two_sites_run_on_different_protocol_versions(trial):
    here, there = trial.screened(BORDERLINE), trial.screened(BORDERLINE, site=trial.other_site)
    followed = [trial.at_baseline(), trial.at_baseline(site=trial.other_site)]
    forms = {visit: [key for key in keys if key != "tug"] for visit, keys in Schedule().forms.items()}
    amendment = issue(trial, **RAW_25, blind_assessors=True, schedule=Schedule(forms=forms, window_days=45))
    assert (outcome(here), outcome(there)) == ("eligible", "eligible")
    assert "Protocol version 2.0 is issued" in told(trial.pi_aus)[-1]

    approve(trial, amendment)
    assert (outcome(here), outcome(there)) == ("ineligible", "eligible")
    notice = "ITA now runs on: Protocol version 2.0. This changed the eligibility of ITA-001."
    assert told(trial.pi)[-1] == told(trial.assessor)[-1] == notice
    with refused("Only an eligible participant"):
        allocate(by=trial.pi, participant=here)
    assert allocate(by=trial.pi_aus, participant=there).settings.values.mmse_cutoff == 24
    assessors = [User.objects.get(pk=one.pk) for one in (trial.assessor, trial.assessor_aus)]
    assert [one.access.sees_arm(one.access.roles[0].site_id) for one in assessors] == [False, True]
    assert ["tug" in forms_by_visit([code])["month_6"] for code in ("ITA", "AUS")] == [False, True]

    with on("2024-08-24"):  # 40 days late
        rows = Rows(list(Site.objects.all()), SettingsVersion.current().values)
        states = {one.code: one.planned.state for one in rows.appointments if one.planned.key == "month_6"}
        assert [states[one.code] for one in followed] == ["due", "overdue"]
        assert "tug" not in trial.begin(followed[0], "month_6").forms
        with refused("outside the visit's window", "reason"):
            trial.begin(followed[1], "month_6")
        assert "tug" in trial.begin(followed[1], "month_6", reason="Away").forms
    assert faults() == []


def test_before_the_first_consent_a_rule_changes_at_once(trial):
    assert propose(trial, mmse_cutoff=26) is None
    assert (at("ITA").mmse_cutoff, Amendment.objects.count()) == (26, 0)


def test_housekeeping_reaches_every_site_at_once_and_brings_no_rule_along(trial):
    trial.consent(trial.register())
    draft = propose(trial, mmse_cutoff=26, protocol_number="P-1")
    assert (draft.changes, at("AUS").protocol_number) == ({"mmse_cutoff": 26}, "P-1")
    approve(trial, issue(trial))
    assert propose(trial, sites={"AUS": SiteSettings(target=60)}) is None
    assert [(at(code).mmse_cutoff, at(code).at("AUS").target) for code in ("ITA", "AUS")] == [
        (26, 60),
        (24, 60),
    ]
    history = text(trial.client(trial.monitor).get("/settings/"))
    assert "Version 5 · Original protocol" in history
    assert (
        "In force at AUS What this version changed AUS: allocation target: from 50 to 60 Protocol" in history
    )
    assert history.count("Lowest MMSE that passes: from 24 to 26") == 1


def test_the_preview_names_who_is_affected_and_leaves_nothing(trial):
    person, followed = trial.screened(BORDERLINE), trial.at_baseline()
    draft = propose(trial, **RAW_25, schedule=Schedule(window_days=45))
    before = (AuditEntry.objects.count(), Notice.objects.count())
    with on("2024-08-24"):
        sites = effects.sites_without(draft, by=trial.coordinator)
        coming = dict(effects.on_visits(protocol.as_amended_by(draft), sites, by=trial.coordinator))
    assert coming["6 months: overdue now, and would be due"] == [followed.code]
    found = effects.on_decisions(draft, sites, by=trial.coordinator)
    assert {(line.participant, line.kind) for line in found.major} == {(person.code, "eligibility")}
    assert (AuditEntry.objects.count(), Notice.objects.count()) == before
    assert (outcome(person), protocol.draft()) == ("eligible", draft)


def test_from_the_settings_page_to_a_sites_approval(trial):
    person = trial.screened(BORDERLINE)
    coordinator, pi = trial.client(trial.coordinator), trial.client(trial.pi)
    typed = filled(coordinator.get("/settings/change/"), mmse_cutoff="27", reason="A stricter rule")
    page = coordinator.post("/settings/change/", typed, follow=True)
    url = protocol.draft().get_absolute_url()
    assert "Lowest MMSE that passes: from 24 to 27" in text(page)
    assert person.code in text(page)
    assert pi.get(url).status_code == 404
    stale = coordinator.post("/settings/change/", typed | {"mmse_cutoff": "24"})
    assert "Someone changed the draft amendment" in text(stale)

    coordinator.post(url, filled(page, protocol_version="2.0", protocol_date="2024-03-01"))
    assert "An amendment awaits approval at ITA" in text(pi.get("/"))
    url = f"/sites/ITA/amendments/{Amendment.objects.get().pk}/"
    shown = pi.get(url)
    assert person.code in text(shown)
    assert "Not saved yet" in text(pi.post(url, LETTER))
    assert outcome(person) == "eligible"
    page = pi.post(
        url, LETTER | {"previewed": re.findall(r'name="previewed" value="(\w+)"', shown.text)[0]}, follow=True
    )
    assert "Approved on 1 Apr 2024 by Test" in text(page)
    assert outcome(person) == "ineligible"
    assert "already runs on this version" in text(pi.post(url, LETTER, follow=True))


def test_a_discarded_draft_changes_nothing_and_cannot_be_issued(trial):
    draft = actions.draft_amendment(by=trial.coordinator)
    seen = actions.fingerprint(draft)
    propose(trial, mmse_cutoff=26)
    details = {"protocol_version": "2.0", "protocol_date": DATED, "summary": "Why"}
    send = partial(actions.issue_amendment, by=trial.coordinator, amendment=draft, **details)
    with refused("Someone changed the draft"):
        send(draft_seen=seen)
    actions.discard_amendment(by=trial.coordinator, amendment=draft)
    with refused("It was discarded"):
        send()
    assert (protocol.draft(), SettingsVersion.current().number) == (None, 1)


def test_two_pending_amendments_are_approved_in_turn_or_together(trial):
    second, third = issue(trial, mmse_cutoff=25), issue(trial, "3.0", mmse_method="raw")
    propose(trial, protocol_number="P-1")
    approve(trial, second)
    assert (at("ITA").mmse_cutoff, at("ITA").mmse_method, at("ITA").protocol_number) == (25, "mungas", "P-1")
    record_approval(by=trial.pi_aus, site=trial.other_site, amendment=third, not_needed_because="Told only")
    assert (at("AUS").mmse_cutoff, at("AUS").mmse_method) == (25, "raw")
    assert SettingsVersion.current().values == at("AUS")
    page = text(trial.client(trial.monitor).get(second.get_absolute_url()))
    assert "(AUS) Included in a later version" in page
    assert "(ITA) Approved on 1 Apr 2024" in page
    with refused("already runs on this version, or on a later one"):
        approve(trial, second, trial.other_site)
    with refused("An earlier amendment has this version", "protocol_version"):
        issue(trial, "3.0")


def test_only_the_newest_is_withdrawn_and_only_while_no_site_has_it(trial):
    second, third = issue(trial, mmse_cutoff=25), issue(trial, "3.0", mmse_cutoff=26)
    withdraw = partial(actions.withdraw_amendment, by=trial.coordinator, reason="A slip")
    with refused("Withdraw that first"):
        withdraw(amendment=second)
    approval = approve(trial, second)
    withdraw(amendment=third)
    assert told(trial.pi_aus)[-1].startswith("Protocol version 3.0 is withdrawn")
    assert (SettingsVersion.current().values.mmse_cutoff, protocol.pending_at(trial.site)) == (25, [])
    with refused("was withdrawn"):
        approve(trial, third)
    with refused("already approved at ITA"):
        withdraw(amendment=second)
    void_approval(by=trial.pi, approval=approval, reason="A slip")
    withdraw(amendment=second)
    assert (at("ITA").mmse_cutoff, at("ITA").protocol_version, SettingsVersion.by_site().held) == (24, "", {})


def test_an_approval_for_the_wrong_site_is_taken_back(trial):
    person, followed = trial.screened(BORDERLINE), trial.at_baseline()
    amendment = issue(trial, **RAW_25)
    with pytest.raises(PermissionDenied):
        record_approval(by=trial.pi_aus, site=trial.site, amendment=amendment, **LETTER)
    approval = approve(trial, amendment)
    visit = trial.begin(followed, "month_6", "2024-07-15")
    assert effects.visits_held_under(approval) == [visit]
    void_approval(by=trial.coordinator, approval=approval, reason="The letter was for AUS")
    assert (outcome(person), at("ITA").mmse_cutoff) == ("eligible", 24)
    assert "The site runs on: Original protocol. This changed the eligibility" in told(trial.pi)[-1]
    approve(trial, amendment)
    assert (outcome(person), faults()) == ("ineligible", [])


def test_an_approvals_dates_are_checked_and_can_be_corrected(trial):
    amendment = issue(trial)
    for letter, message, field in [
        ({"approved_on": trial.site.today() + timedelta(1)}, "in the future", "approved_on"),
        ({"approved_on": DATED - timedelta(1)}, "before this version", "approved_on"),
        ({"expires_on": DATED}, "before the approval", "expires_on"),
        ({"expires_on": date(2024, 5, 1)}, "already run out", "expires_on"),
        ({"documents": " "}, "from the committee's letter", "documents"),
        ({"not_needed_because": "Minor"}, "not both", None),
    ]:
        with refused(message, field):
            approve(trial, amendment, **letter)
    approval = approve(trial, amendment)
    correct = partial(correct_approval, by=trial.pi, approval=approval, reason="Misread")
    correct(**LETTER | {"approved_on": date(2024, 4, 11)})
    with refused("before this version", "approved_on"):
        correct(**LETTER | {"approved_on": date(2023, 4, 11)})
    assert amendment.approvals.get().approved_on == date(2024, 4, 11)


@pytest.mark.parametrize(("chosen", "cutoff"), [({}, 26), ({"amendment": 0}, 24)])
def test_a_site_added_later_begins_on_the_version_that_its_committee_approved(trial, chosen, cutoff):
    issue(trial, mmse_cutoff=26)
    site = create_site(by=trial.admin, code="NEW", name="Test", time_zone="UTC")
    record_ethics_approval(by=trial.admin, site=site, committee="T", reference="1", date=DATED, **chosen)
    assert (at("NEW").mmse_cutoff, protocol.is_awaiting_approval(site)) == (cutoff, cutoff == 24)


def test_an_expiry_is_told_once_when_near_and_once_when_past(trial):
    last_day = trial.site.today() + timedelta(60)
    approval = approve(trial, issue(trial), expires_on=last_day)
    notices = trial.pi.notices.filter(key__startswith="expiry:")
    for ago, count in [(1, 0), (0, 1), (-60, 1), (-61, 2), (-62, 2)]:
        with days_ago(ago):
            expiry.tick()
        assert notices.count() == count
    assert "ITA runs out on" in text(trial.client(trial.pi).get("/"))
    correct_approval(
        by=trial.pi, approval=approval, reason="Renewed", **LETTER, expires_on=last_day + timedelta(365)
    )
    assert "ITA runs out on" not in text(trial.client(trial.pi).get("/sites/ITA/"))


def test_the_coordinator_stands_in_at_a_site_with_no_pi(trial):
    Role.objects.filter(user=trial.pi_aus).update(revoked=True)
    amendment = issue(trial, mmse_cutoff=26)
    assert "AUS has no Site PI. You get this in their place." in told(trial.coordinator)[-1]
    approve(trial, amendment, trial.other_site)
    assert at("AUS").mmse_cutoff == 26


def test_a_screening_that_was_locked_follows_the_amendment_once_it_is_unlocked(trial):
    person = trial.screened(BORDERLINE)
    coordinator = trial.client(trial.coordinator)
    url = f"/participants/{person.code}/visits/screening/lock/"
    coordinator.post(url, {"reason": "Clean", "locked": "True"})
    amendment = issue(trial, **RAW_25)
    page = trial.client(trial.pi).get(f"/sites/ITA/amendments/{amendment.pk}/")
    assert "Locked, so not checked here: ITA-001." in text(page)
    approve(trial, amendment)
    with refused("ask the study coordinator to unlock it"):
        allocate(by=trial.pi, participant=person)

    unlock = {"reason": "Amended", "locked": "False"}
    asked = coordinator.post(url, unlock)
    assert "Eligibility changes from Eligible to Ineligible" in text(asked)
    assert outcome(person) == "eligible"
    previewed = re.search(r'name="previewed" value="(\w+)"', asked.content.decode())[1]
    coordinator.post(url, unlock | {"previewed": previewed})
    assert (outcome(person), faults()) == ("ineligible", [])
    assert "The eligibility of ITA-001 changed" in told(trial.pi)[-1]


@pytest.mark.database
def test_a_screening_waits_for_the_last_of_its_locks_to_be_lifted(trial):
    free, held = trial.screened(BORDERLINE), trial.screened(BORDERLINE)
    amendment = issue(trial, **RAW_25)
    set_participant_lock(by=trial.coordinator, participant=held, locked=True, reason="Clean")
    lock_study = partial(set_site_locks, by=trial.coordinator, scope=Scope.STUDY, reason="Interim")
    lock_study(locked=True)
    approve(trial, amendment)
    assert outcome(free) == "eligible"
    lock_study(locked=False)
    assert (outcome(free), outcome(held), faults()) == ("ineligible", "eligible", [])


def test_a_refused_approval_still_says_which_boxes_are_optional(trial):
    url = f"/sites/ITA/amendments/{issue(trial).pk}/"
    page = trial.client(trial.pi).post(url, LETTER | {"approved_on": DATED - timedelta(1)})
    assert "before this version" in text(page)
    assert text(page).count("Valid until (optional)") == 1


def test_a_screening_that_failed_only_by_a_wrong_approval_can_be_reopened(trial):
    person = trial.screened(BORDERLINE)
    amendment = issue(trial, **RAW_25)
    take_back = partial(void_approval, by=trial.pi, reason="The letter was for AUS")
    reopen = partial(reopen_screening, by=trial.pi, participant=person, reason="Wrong approval")
    approval = approve(trial, amendment)
    end_screening(by=trial.pi, participant=person, reason="ineligible")
    take_back(approval=approval)
    approval = approve(trial, issue(trial, "3.0", mmse_cutoff=20))  # it includes the first
    with refused("can be reopened only"):
        reopen()
    take_back(approval=approval)
    assert "Reopen the screening" in text(trial.client(trial.pi).get(person.get_absolute_url()))
    reopen()
    assert (outcome(person), faults()) == ("eligible", [])
