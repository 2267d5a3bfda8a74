"""Bringing stored forms and decisions to the current versions."""

from dataclasses import replace
from io import StringIO
from uuid import uuid4

import pytest
from django.core.management import CommandError, call_command

import instruments
from assessments.models import Query, Rescoring, Visit
from assessments.rescoring import actions, offers, visits
from assessments.rescoring.report import Report
from core import audit, jobs
from core.models import AuditEntry, Notice
from instruments.kit import Earlier, Number, Section, named_options
from instruments.kit.conditions import equals
from myaha import verification
from study.models import Deviation
from tests.assessments.test_rule_versions import UNABLE, put_on_version_1
from tests.assessments.test_sign_off import lock, sign
from tests.checks import entries
from tests.pages import text

REASON = "Brought to the current version"


@pytest.fixture
def release(monkeypatch):
    """Gives an instrument a next version. It has these items and scores, in place of any of their names."""

    def install(key, *, items=(), scores=(), remove=()):
        catalogue = instruments.catalogue()
        old = catalogue[key]
        new_items = {name: item for name, item in old.items.items() if name not in remove}
        new_items |= {item.name: item for item in items}
        new_scores = {score.name: score for score in (*old.scores, *scores)}
        step = Earlier(old.version, "It is better.", other={"sections": old.sections, "scores": old.scores})
        new = replace(
            old,
            version=old.version + 1,
            earlier=[*old.earlier, step],
            sections=[Section("All", list(new_items.values()))],
            scores=list(new_scores.values()),
        )
        monkeypatch.setattr(instruments, "catalogue", lambda: {**catalogue, key: new})
        return new

    return install


def score_changed(key, name, by):
    score = next(score for score in instruments.catalogue()[key].scores if score.name == name)

    def rule(values):
        result = score.rule(values)
        return None if result is None else result + by

    return replace(score, rule=rule)


def item_changed(key, name, **changes):
    return replace(instruments.catalogue()[key].items[name], **changes)


def command(*arguments, user="coordinator"):
    printed = StringIO()
    call_command("rescore", "--as", user, *arguments, stdout=printed, stderr=StringIO())
    return printed.getvalue()


def rescore(trial, **options):
    return Report(actions.rescore(by=trial.coordinator, **options))


def with_grip(trial, **saved):
    participant = trial.in_screening()
    trial.save(participant, "grip", **saved)
    return participant


def told(user):
    return [notice.text for notice in user.notices.order_by("pk")]


def test_a_corrected_scorer_is_previewed_then_carried_through_to_eligibility_and_the_pi(trial, release):
    participant = trial.allocated()
    sign(trial, participant)
    before = trial.record(participant, "hads")
    new = release("hads", scores=[score_changed("hads", "hads_anxiety", by=15)])
    audited, heard = AuditEntry.objects.count(), len(told(trial.pi))

    previewed = command("--dry-run")
    assert "ITA-001: Screening · Eligibility changes from Eligible to Ineligible." in previewed
    assert "Anxiety changes from 3 to 18." in previewed
    assert "Forms: 1. Decisions: 0. Left: 0. Changes of eligibility: 1" in previewed
    assert (AuditEntry.objects.count(), len(told(trial.pi)), Rescoring.objects.count()) == (audited, heard, 0)

    assert command("--reason", "The key was wrong").splitlines()[:-1] == previewed.splitlines()[:-1]
    after = trial.record(participant, "hads")
    assert (after.instrument_version, after.scores["hads_anxiety"]) == (new.version, 18)
    assert (after.answers, after.revision) == (before.answers, before.revision)
    (entry,) = entries("form.rescored", subject=after.audit_subject)
    assert (entry.actor, entry.reason) == ("coordinator", "The key was wrong")
    assert Deviation.objects.get().kind == Deviation.Kind.INELIGIBLE_AFTER_ALLOCATION
    notices = " ".join(told(trial.pi)[heard:])
    for words in ("signature is void", "changes results at ITA", "ITA-001 was rescored"):
        assert notices.count(words) == 1
    assert not any("escor" in notice for notice in told(trial.pi_aus) + told(trial.assessor))
    assert verification.first_fault()[0] is None

    audited = AuditEntry.objects.count()
    assert command().endswith("Nothing changed.\n")
    assert (AuditEntry.objects.count(), Rescoring.objects.count()) == (audited, 1)


def test_a_signature_stands_and_nobody_is_told_if_only_versions_change(trial, release):
    participant = trial.screened()
    sign(trial, participant)
    put_on_version_1(participant)
    release("grip", items=[Number("grip_more", "More", (0, 9), optional=True)])
    release("hads")
    notices = Notice.objects.count()

    only = rescore(trial, instrument="grip")
    assert (only.forms, only.decisions) == (1, 0)
    rest = rescore(trial)
    assert (rest.forms, rest.decisions, list(rest.consequences)) == (1, 2, [])
    assert Visit.objects.get().signature
    assert Notice.objects.count() == notices
    assert {entry.reason for entry in entries("rules.applied")} == {REASON}
    assert verification.first_fault()[0] is None


def test_new_rules_reach_the_endpoint_while_a_locked_visit_is_left(trial):
    participant = trial.at_baseline()
    trial.begin(participant, "month_6", "2024-07-15")
    put_on_version_1(participant)
    trial.save(participant, "body", {"weight_loss": "1", "weight_loss_deliberate": "0"}, visit="month_6")
    trial.save(participant, "cesd", {"cesd_1": "3"}, visit="month_6")
    trial.save(participant, "grip", visit="month_6", **UNABLE)
    lock(trial, participant, "baseline")

    report = rescore(trial)
    assert (report.decisions, report.endpoints) == (3, 1)
    assert [(one["what"], one["why"]) for one in report.left] == [("Baseline", "The visit is locked.")]
    assert any("has reached the trial's endpoint" in notice for notice in told(trial.pi))
    lock(trial, participant, "baseline", locked=False)
    assert rescore(trial).decisions == 1


def test_a_form_whose_answers_do_not_fit_stays_and_one_not_done_moves(trial, release, monkeypatch):
    answered, not_done = with_grip(trial), with_grip(trial, not_done="refused")
    before = trial.record(answered, "grip").audit_state()
    swapped = named_options(left="Right", right="Left")
    misfits = [
        (item_changed("grip", "grip_1_kg", when=equals("grip_hand", "left")), "its answer would be lost"),
        (item_changed("grip", "grip_hand", options=swapped), "would read this answer differently"),
        (Number("grip_1_kg", "First try", (20, 100)), "“First try”: "),
        (Number("grip_more", "More", (0, 9)), "“More”: The new version needs an answer"),
    ]
    for item, why in misfits:
        release("grip", items=[item])
        (left,) = Report(actions.dry_run(by=trial.coordinator)).left
        assert why in left["why"]
        monkeypatch.undo()

    new = release("grip", remove=["grip_hand"])
    (left,) = rescore(trial).left
    assert left["participant"] == answered.code
    assert left["why"].startswith("“Dominant hand”: The new version does not ask this")
    assert trial.record(answered, "grip").audit_state() == before
    assert trial.record(not_done, "grip").instrument_version == new.version


def test_locked_participants_are_listed_and_withdrawn_data_is_not_touched(trial, release):
    locked, withdrawn = with_grip(trial), with_grip(trial)
    release("grip")
    lock(trial, locked)
    with audit.trail(None) as trail:
        trail.change(withdrawn, "test.withdrawn", data_withdrawn_on=trial.site.today())
    assert command().splitlines()[1] == "Left: ITA-001, Every visit. ITA-001 is locked."
    assert "ITA-002" not in command()
    assert entries("form.rescored") == []


def test_an_interrupted_job_goes_on_where_it_stopped(trial, release, monkeypatch):
    first, second = with_grip(trial), with_grip(trial)
    release("grip", scores=[score_changed("grip", "grip_kg", by=1)])
    rescoring = actions.order_preview(by=trial.coordinator)
    jobs.run_pending()
    actions.confirm(by=trial.coordinator, rescoring=rescoring)
    really = visits.rescore

    def fail_on_the_second(*, participant, **arguments):
        tally = really(participant=participant, **arguments)
        if participant == second:
            raise ConnectionError
        return tally

    with monkeypatch.context() as patch, pytest.raises(ConnectionError):
        patch.setattr(visits, "rescore", fail_on_the_second)
        actions.carry_out(rescoring.pk)
    assert [entry.chain for entry in entries("form.rescored")] == [first.code]
    jobs.run_pending()
    actions.carry_out(rescoring.pk)
    assert [entry.chain for entry in entries("form.rescored")] == [first.code, second.code]
    assert [entry.details for entry in entries("rescoring.done")] == [{"forms": 2, "decisions": 0}]
    assert sum("changes results" in notice for notice in told(trial.pi)) == 1


def test_the_page_does_only_what_it_previewed_and_each_pi_reads_their_own_site(trial, release):
    same, corrected = with_grip(trial), with_grip(trial)
    release("grip", scores=[score_changed("grip", "grip_kg", by=1)])
    client = trial.client(trial.coordinator)
    assert "It is better. Forms on an earlier version: 2" in text(client.get("/settings/rescoring/"))
    url = client.post("/settings/rescoring/preview/").url
    assert "Working out" in text(client.get(url))
    jobs.run_pending()
    assert "changes from 16.5 kg to 17.5 kg" in text(client.get(url))
    assert trial.client(trial.pi).post(url).url == "/settings/rescoring/"

    trial.save(corrected, "grip", {"grip_1_kg": "15"}, reason="Misread")
    for _tap in range(2):
        client.post(url, {"reason": "A better scorer"})
    jobs.run_pending()
    assert [entry.chain for entry in entries("form.rescored")] == [same.code]
    assert "ITA-002 Every visit Their records have changed since the preview" in text(client.get(url))
    assert "ITA-001" in text(trial.client(trial.pi).get(url))
    assert "ITA-00" not in text(trial.client(trial.pi_aus).get(url))


def test_a_save_that_waited_on_a_tablet_is_neither_stale_nor_doubled(trial, release):
    key = uuid4()
    participant = with_grip(trial, key=key)
    new = release("grip", scores=[score_changed("grip", "grip_kg", by=1)])
    rescore(trial)
    assert trial.save(participant, "grip", key=key, base_revision=0).revision == 1
    saved = trial.save(participant, "grip", {"grip_2_kg": "17"}, base_revision=1, reason="One more try")
    assert (saved.instrument_version, saved.values()["grip_kg"]) == (new.version, 18)


def test_a_query_is_not_raised_a_second_time(trial, release):
    participant = trial.at_baseline()
    trial.save(participant, "grip", {"grip_hand": "left"}, visit="baseline")
    release("grip")
    assert rescore(trial).forms == 2
    assert Query.objects.get().rule == "hand"


def test_the_coordinator_is_told_once_of_each_version_that_stored_work_lacks(trial, release):
    def offers_made():
        offers.tick()
        return [notice.rpartition("New: ")[2] for notice in told(trial.coordinator) if "rescored" in notice]

    participant = with_grip(trial)
    release("hads")
    assert offers_made() == []
    release("grip")
    assert offers_made() == offers_made() == ["Grip strength."]
    release("cesd")
    assert len(offers_made()) == 1
    put_on_version_1(participant)
    release("grip")
    assert offers_made()[1:] == ["Eligibility and frailty rules; Grip strength."]
    assert entries("form.rescored") == entries("rules.applied") == []


def test_the_command_names_why_it_cannot_run(trial):
    with pytest.raises(CommandError, match="Only the study coordinator"):
        command(user="pi")
    with pytest.raises(CommandError, match=r"There is no instrument .hadz.* hads") as caught:
        command("--instrument", "hadz")
    assert caught.value.returncode == 2


def test_the_offer_says_what_changed_and_that_every_site_already_has_it(trial, release):
    with_grip(trial)
    new = release("grip")
    offers.tick()
    notice = trial.coordinator.notices.latest("pk")
    assert "Every site now uses new versions" in notice.text
    assert "whether it needs an amendment" in notice.text
    page = text(trial.client(trial.coordinator).get(notice.url))
    assert "Every site already uses these" in page
    assert "It is better." in page
    assert f"Grip strength, version {new.version}: It is better." in command("--dry-run")
    assert "It is better." not in command("--dry-run", "--instrument", "hads")
