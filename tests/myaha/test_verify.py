import re
import shutil
from dataclasses import replace
from datetime import timedelta
from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from django.db import connection, transaction

from assessments.actions.corrections import correct_registration
from assessments.models import FormRecord, Revision
from core import audit, clock, triggers, upkeep
from core.models import AuditEntry
from myaha.demo.consent import document
from randomization.models import Allocation
from safety.attachments import attach
from study.actions.participants import view_identity
from study.models import Consent, Identity, Participant, SealedFile
from tests.checks import without_triggers
from tests.safety.events import report, serious
from tests.study.signing import sign, upload
from tests.trial import Trial

# A cursor left open at a fault would print a traceback after the message.
pytestmark = pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")

CHAIN = AuditEntry.objects.filter(chain="ITA-001").order_by("sequence")
GRIP = FormRecord.objects.filter(instrument="grip")


@pytest.fixture
def study(db, django_capture_on_commit_callbacks):
    """One enrolled participant, with the chains' heads written as a commit writes them."""
    with django_capture_on_commit_callbacks(execute=True):
        trial = Trial()
        trial.participant = trial.enrolled()
    return trial


def verify():
    call_command("verify", stdout=(out := StringIO()))
    return out.getvalue()


def fault():
    with pytest.raises(CommandError) as caught:
        verify()
    assert caught.value.returncode == 1
    return str(caught.value)


def test_a_committed_study_passes_until_its_tail_is_cut(committing):
    trial = Trial()
    participant = trial.enrolled()
    trial.save(participant, "body", {"weight_kg": "65,5"}, reason="Misread")
    trial.screened({"checklist": {"stroke": "1"}}, site=trial.other_site)
    count = AuditEntry.objects.count()
    assert verify() == f"No fault found. {count} audit entries in 3 chains were checked.\n"

    view_identity(by=trial.pi, participant=participant)
    length = CHAIN.count()
    with without_triggers():
        CHAIN.last().delete()
    assert fault() == f"Audit chain ITA-001 ends at entry {length - 1}, but {length} were written."


@pytest.mark.parametrize("change", [{"actor": "monitor"}, {"reason": "Added later"}, {"changes": {}}])
def test_an_altered_entry_is_named(study, change):
    with without_triggers():
        CHAIN.filter(sequence=2).update(**change)
    assert fault() == "Audit chain ITA-001: entry 2 (consent.recorded) was altered."


def test_a_removed_entry_is_named(study):
    with without_triggers():
        CHAIN.filter(sequence=3).delete()
    assert fault() == "Audit chain ITA-001: entry 3 is missing."


def test_a_removed_chain_is_named(study):
    with without_triggers():
        CHAIN.all().delete()
    assert fault().startswith("Audit chain ITA-001 ends at entry 0")


def test_new_entries_do_not_hide_a_cut_tail(study, django_capture_on_commit_callbacks):
    length = CHAIN.count()
    with without_triggers():
        CHAIN.last().delete()
    with django_capture_on_commit_callbacks(execute=True):
        view_identity(by=study.pi, participant=study.participant)
    assert fault() == f"Audit chain ITA-001: entry {length} is not the one that was first written there."


def test_lost_heads_are_a_fault(study, settings):
    shutil.rmtree(settings.MYAHA_HOME / "audit-heads")
    assert "chain heads" in fault()


def test_a_changed_answer_is_named(study):
    GRIP.update(answers={"grip_hand": "right", "grip_1_kg": "26.5"})
    message = fault()
    assert message.startswith("ITA-001 screening grip")
    assert message.endswith("answers.grip_1_kg is stored as '26.5', but the audit trail says '16.5'.")


def test_a_deleted_row_is_named(study):
    consent = Consent.objects.last()
    Consent.objects.filter(pk=consent.pk).delete()
    assert fault() == f"study.consent:{consent.pk} is in audit chain ITA-001, but its row was deleted."


def test_a_wrong_score_is_named_even_though_it_was_audited(study):
    with audit.trail(None) as trail:
        trail.change(GRIP.get(), "form.rescored", scores={"grip_kg": "20"})
    assert fault() == (
        "ITA-001 screening grip: scores is stored as {'grip_kg': '20'}, "
        "but the answers give {'grip_kg': '16.5'}."
    )


def test_a_wrong_decision_is_named_even_though_it_was_audited(study):
    with audit.trail(None) as trail:
        trail.change(study.participant.screenings.get(), "screening.decided", outcome="pending")
    assert "outcome is stored as pending, but the answers give eligible" in fault()


def test_a_changed_allocation_is_named(study):
    with without_triggers():
        Allocation.objects.update(arm="intervention")
    assert "arm is stored as 'intervention', but the audit trail says 'control'" in fault()


@pytest.mark.parametrize(
    ("model", "change", "message"),
    [
        (Allocation, {"arm": "intervention"}, "is in the intervention arm, but the sequence gives control"),
        (Allocation, {"position": 3}, "Site ITA: position 1 of the allocation sequence is missing"),
        (Participant, {"arm": "intervention"}, "was allocated to control, but their record says otherwise"),
    ],
)
def test_an_allocation_off_the_sequence_is_named_even_though_it_was_audited(study, model, change, message):
    with without_triggers(), audit.trail(None) as trail:
        trail.change(model.objects.get(), "test.changed", **change)
    assert message in fault()


def test_a_missing_identity_is_named(study):
    Identity.objects.all().delete()
    assert fault().startswith("The identity store has no record for ITA-001")


def test_a_missing_trigger_is_named(study):
    connection.check_constraints()
    triggers.remove()
    assert "_no_update is missing" in fault()


def test_a_missing_key_is_named(study, settings, tmp_path):
    settings.MYAHA_KEYS_DIR = tmp_path / "elsewhere"
    assert "audit.key is missing or damaged" in fault()


def test_a_home_without_a_study_is_not_called_sound(db):
    with pytest.raises(CommandError, match="There is no study in") as caught:
        verify()
    assert caught.value.returncode == 2


def test_lost_signatures_are_a_fault(committing):
    trial = Trial()
    sign(trial, trial.register(), upload(trial))
    assert verify().startswith("No fault found")
    SealedFile.objects.all().delete()
    assert fault().startswith("The identity store lacks the signatures of ITA-001")


def test_one_lost_head_file_is_named_even_after_new_heads_replace_it(
    study, settings, django_capture_on_commit_callbacks
):
    (settings.MYAHA_HOME / "audit-heads" / "ITA-001.log").unlink()
    assert fault().startswith("Audit chain ITA-001: its record of chain heads")
    with django_capture_on_commit_callbacks(execute=True):
        view_identity(by=study.pi, participant=study.participant)
    assert fault().startswith("Audit chain ITA-001: its record of chain heads")


def test_a_crash_before_a_head_is_written_or_a_rollback_is_no_fault(study):
    study.register()  # nothing runs after its commit
    with pytest.raises(ZeroDivisionError), transaction.atomic():
        study.register(site=study.other_site)
        raise ZeroDivisionError
    assert verify().startswith("No fault found")


def caught_after(tamper):
    """The fault that this change behind the app's back gives. It is then undone."""
    with transaction.atomic(), transaction.atomic(using="identity"):
        with without_triggers():
            tamper()
        message = fault()
        transaction.set_rollback(True), transaction.set_rollback(True, using="identity")
    return message


def test_a_changed_removed_or_added_revision_is_named(study):
    typed_at = clock.now() - timedelta(minutes=5)
    study.save(study.participant, "grip", {"grip_hand": "left"}, reason="Misread", entered_at=typed_at)
    assert verify().startswith("No fault found")
    first = Revision.objects.filter(record=GRIP.get(), number=1)
    content = first.get().content
    forged = content | {"answers": content["answers"] | {"grip_1_kg": "26.5"}}
    copy = first.values("record_id", "key", "content", "saved_by_id", "saved_at").get()
    for tamper, message in [
        (lambda: first.update(content=forged), "revision 1: answers.grip_1_kg is stored as '26.5', but"),
        (lambda: first.update(content=[]), "revision 1: "),
        (lambda: first.update(saved_by=study.monitor), "saved_by is stored as 'monitor', but"),
        (lambda: first.update(saved_at=typed_at), "revision 1: saved_at is stored as"),
        (lambda: first.update(entered_at=typed_at), "revision 1: entered_at is stored as"),
        (first.delete, "grip: revision 1 is in the audit trail, but was deleted"),
        (lambda: Revision.objects.create(number=3, **copy), "grip: revision 3 is not in the audit trail"),
    ]:
        assert message in caught_after(tamper)


def test_an_entry_that_was_moved_redated_or_forged_is_named(study):
    second, last = CHAIN.filter(sequence=2), CHAIN.last()
    forged = {name: getattr(last, name) for name in ("chain", "at", "actor", "action", "changes", "hash")}
    for tamper, message in [
        (lambda: second.update(at=last.at + timedelta(days=1)), "entry 2 (consent.recorded) was altered"),
        (lambda: second.update(details={"a": 1}), "entry 2 (consent.recorded) was altered"),
        (lambda: second.update(subject="study.consent:0"), "entry 2 (consent.recorded) was altered"),
        (lambda: second.update(chain="ITA-002"), "entry 2 is missing"),
        (lambda: CHAIN.create(sequence=last.sequence + 1, details={}, **forged), "was altered"),
    ]:
        assert message in caught_after(tamper)


def test_changes_to_the_identity_database_are_named(study):
    participant, other = study.participant, study.register()
    sign(study, other, upload(study))
    first_version = Identity.objects.filter(pk=participant.identity_reference)
    person = replace(view_identity(by=study.pi, participant=participant), phone="0055")
    correct_registration(by=study.pi, participant=participant, person=person, sex="female", reason="New")
    event = serious(study, participant)
    sent = SealedFile.objects.filter(pk=report(study, event).content)
    attached = attach(by=study.pi, event=event, kind="hospital", file=document("A test record"))
    mine, theirs = (Identity.objects.filter(participant=one.code) for one in (participant, other))
    signed = SealedFile.objects.filter(participant=other.code)
    assert verify().startswith("No fault found")
    for tamper, message in [
        (lambda: mine.update(sealed=b"x" * 60), "The identity of ITA-001 does not open"),
        (lambda: mine.update(sealed=theirs.get().sealed), "The identity of ITA-001 does not open"),
        (lambda: mine.update(participant="ITA-009"), "The identity of ITA-001 was relabelled"),
        (first_version.delete, "The identity store has no record for ITA-001"),
        (lambda: signed.update(sealed=b""), "ITA-002: the file of signatures does not open"),
        (lambda: signed.update(safety=True), "ITA-002: the file of signatures was relabelled"),
        (lambda: sent.update(sealed=b"x" * 60), "ITA-001, event 1: the sealed report does not open"),
        (lambda: sent.update(safety=False), "the sealed report was relabelled"),
        (SealedFile.objects.filter(pk=attached.content).delete, "the sealed attachment is missing"),
    ]:
        assert message in caught_after(tamper)


def listed(*command):
    """What a command that finds faults prints, as {kind: its lines}."""
    with pytest.raises(CommandError) as caught:
        call_command(*command, stdout=(out := StringIO()))
    assert caught.value.returncode == 1
    kinds = re.findall(r"^(\w[\w ]+):\n((?:  .*\n)+)", out.getvalue(), re.MULTILINE)
    return {kind: [line.strip() for line in lines.splitlines()] for kind, lines in kinds}


def test_no_fault_hides_another(study, settings):
    study.in_screening()
    study.save(Participant.objects.get(code="ITA-002"), "grip")
    shutil.rmtree(settings.MYAHA_HOME / "audit-heads")
    (settings.MYAHA_KEYS_DIR / "site-ITA.key").unlink()
    with without_triggers():
        CHAIN.filter(sequence__in=[2, 9]).update(actor="monitor")
        CHAIN.filter(sequence__in=[4, 5]).delete()
        Allocation.objects.update(arm="intervention")
    GRIP.filter(visit__participant="ITA-001").update(answers={"grip_1_kg": "breaks the scorer"})
    GRIP.filter(visit__participant="ITA-002").update(scores={"grip_kg": "99"})

    found = listed("verify")
    assert len(found["Keys"]) == 1 and "site-ITA.key is missing" in found["Keys"][0]
    chains = " ".join(found["Audit chains"])
    assert re.findall(r"entry (\d+) \S+ was altered", chains) == ["2", "9"]
    assert "entries 4 to 5 are missing" in chains
    assert len(found["Audit heads"]) == 3
    assert "ITA-001 is in the intervention arm, but the sequence gives control." in found["Allocations"]
    assert found["Scores and decisions"][0].startswith("The scores of ITA-001 could not be checked")
    assert found["Scores and decisions"][1].startswith("ITA-002 screening grip: scores is stored as")
    told = upkeep.last(upkeep.VERIFY)
    assert told.problem.startswith("Faults found: keys (1), audit chains (3), audit heads (3), stored rows")
    assert "ITA" not in told.problem and told.succeeded_at is None


RESTART = ("restart-heads", "--as", "admin", "--reason", "The disk was replaced")


def test_lost_heads_start_afresh_on_the_record_and_then_show_a_cut(study, settings):
    with pytest.raises(CommandError, match="nothing to start afresh"):
        call_command(*RESTART)
    shutil.rmtree(settings.MYAHA_HOME / "audit-heads")
    settings.MYAHA_HOME.mkdir(exist_ok=True)
    with pytest.raises(CommandError, match="monitor is not an administrator"):
        call_command(*RESTART, "--as", "monitor")
    with pytest.raises(CommandError, match="Say why"):
        call_command(*RESTART, "--reason", " ")
    call_command(*RESTART, stdout=StringIO())

    entry, length = AuditEntry.objects.get(action="audit.heads_restarted"), CHAIN.count()
    assert (entry.actor, entry.reason) == ("admin", "The disk was replaced")
    assert entry.details["lengths"]["ITA-001"] == length
    assert re.match(r"No fault found\..* Lost heads were started afresh on \d{4}-", verify())
    with without_triggers():
        CHAIN.last().delete()
    assert fault() == f"Audit chain ITA-001 ends at entry {length - 1}, but {length} were written."


def test_fresh_heads_mend_no_other_fault(study, settings, django_capture_on_commit_callbacks):
    shutil.rmtree(settings.MYAHA_HOME / "audit-heads")
    with django_capture_on_commit_callbacks(execute=True):
        view_identity(by=study.pi, participant=study.participant)  # its head outlives the loss
    with without_triggers():
        CHAIN.last().delete()
        CHAIN.filter(sequence=2).update(actor="monitor")
        Allocation.objects.update(arm="intervention")
    before = listed("verify")
    assert before.pop("Audit heads")
    assert (len(before["Audit chains"]), "Allocations" in before) == (2, True)
    assert listed(*RESTART) == before
