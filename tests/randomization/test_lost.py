from datetime import date, timedelta
from functools import partial

import pytest
from django.core.exceptions import PermissionDenied

from core import keys
from core.audit import checking
from dashboards.reconciliation.actions import correct_site
from myaha.backups.after_restore import adopt_allocation_key
from randomization import lost, sequence
from randomization.actions import allocate, enter_lost_allocation
from study.actions.staff import delegate
from study.models import User
from study.settings import SiteSettings
from tests.checks import at_once, entries, on, refused, set_settings
from tests.pages import text
from tests.randomization.test_allocation import eligible_people
from tests.restores import lost_in_a_restore, reconcile, restore

DAY = date(2024, 1, 10)


def people_by(trial, method, count):
    keys.replace(sequence.KEY, [bytes(range(32))])
    set_settings(trial, sites={"ITA": SiteSettings(method=method)})
    with on(DAY):
        return eligible_people(trial, count)


def arms_of(trial, people):
    return [allocate(by=trial.pi, participant=person).arm for person in people]


def enter(trial, person, arm, day=DAY):
    return enter_lost_allocation(by=trial.pi, participant=person, arm=arm, date=day)


def correct(trial, last_number, allocated, *, by=None, **more):
    answers = {"last_number": last_number, "allocated": allocated, "reason": "A slip"}
    return correct_site(by=by or trial.pi, site=trial.site, **answers, **more)


def faults():
    return [*sequence.faults(), *checking.faults({})]


@pytest.mark.parametrize("method", ["alternating", "blocks"])
def test_the_sequence_goes_on_as_if_nothing_was_lost(trial, method):
    first, *gone, new = people_by(trial, method, 5)
    arms_of(trial, [first])
    with lost_in_a_restore(trial):
        *arms, next_arm = arms_of(trial, [*gone, new])
    reconcile(trial, 5, [person.code for person in gone])

    made = allocate(by=trial.pi, participant=new)
    assert (made.position, made.arm, faults()) == (5, next_arm, [])
    with refused("allocated before the restore"):
        allocate(by=trial.pi, participant=gone[0])
    for index in (2, 0, 1):
        entered = enter(trial, gone[index], arms[index])
        gone[index].refresh_from_db()
        assert (entered.position, gone[index].arm, gone[index].allocated_on) == (index + 2, arms[index], DAY)
        assert faults() == []
    assert enter(trial, gone[0], arms[0]).position == 2
    with refused("already allocated"):
        enter(trial, gone[0], arms[0], DAY + timedelta(days=1))


def test_minimization_waits_for_those_who_came_before(trial):
    second, third, new = people_by(trial, "minimization", 3)
    with lost_in_a_restore(trial):
        arms = arms_of(trial, [second, third, new])
    reconcile(trial, 3, [second.code, third.code])
    with refused("lost allocation of ITA-001"):
        enter(trial, third, arms[1])
    enter(trial, second, arms[0])
    with refused("lost allocation of ITA-002"):
        allocate(by=trial.pi, participant=new)
    enter(trial, third, arms[1])
    assert (arms_of(trial, [new]), faults()) == (arms[2:], [])


def test_one_that_is_given_up_holds_nobody_up_and_can_still_come_back(trial):
    gone, *newcomers = people_by(trial, "minimization", 5)
    with lost_in_a_restore(trial):
        (arm,) = arms_of(trial, [gone])
    reconcile(trial, 5, [gone.code])
    correct(trial, 5, [gone.code], given_up=[gone.code])
    assert [allocate(by=trial.pi, participant=one).position for one in newcomers] == [2, 3, 4, 5]
    assert (enter(trial, gone, arm).position, faults()) == (1, [])


def test_a_later_change_of_method_leaves_a_kept_position_alone(trial):
    gone, new = people_by(trial, "alternating", 2)
    restore(trial)
    reconcile(trial, 2, ["", gone.code])
    assert arms_of(trial, [new]) == ["control"]
    set_settings(trial, sites={"ITA": SiteSettings(method="blocks")})
    assert (enter(trial, gone, "intervention").method, faults()) == ("alternating", [])


def test_an_arm_that_differs_spends_the_position_and_needs_the_coordinator(trial):
    gone, new = people_by(trial, "alternating", 2)
    restore(trial)
    reconcile(trial, 2, [gone.code])
    with refused("does not agree", field="arm"):
        enter(trial, gone, "intervention")
    assert entries("lost_allocation.differs")
    for codes in ([], [new.code]):
        with refused("Only the study coordinator", field="allocated"):
            correct(trial, 2, codes)
    with pytest.raises(PermissionDenied):
        lost.accept_difference(by=trial.pi, site=trial.site, position=1, code=gone.code, reason="Mine")
    assert arms_of(trial, [new]) == ["intervention"]

    coordinator = trial.client(trial.coordinator)
    assert "does not agree with the sequence" in text(coordinator.get("/"))
    coordinator.post("/sites/ITA/reconciliation/1/accept/", {"reason": "Seen on the signed consent"})
    assert (enter(trial, gone, "intervention").arm, faults()) == ("intervention", [])


def test_a_revealed_position_goes_to_no_newcomer_even_when_it_is_taken_off_the_list(trial):
    (person,) = people_by(trial, "alternating", 1)
    restore(trial)
    reconcile(trial, 1, [person.code])
    with refused("does not agree", field="arm"):
        enter(trial, person, "intervention")
    correct(trial, 1, [], by=trial.coordinator)
    assert (allocate(by=trial.pi, participant=person).position, faults()) == (2, [])


def test_the_list_can_be_put_right(trial):
    one, two, new, forgotten = people_by(trial, "alternating", 4)
    restore(trial)
    reconcile(trial, 4, [two.code, one.code, new.code])
    correct(trial, 4, [one.code, two.code])
    assert allocate(by=trial.pi, participant=new).position == 3
    enter(trial, one, "control")
    for codes, message in [
        ([two.code, one.code], "already entered again as number 1"),
        ([one.code, one.code], "twice"),
        ([one.code, "ITA-005"], "not a code that this site has issued"),
        ([one.code, new.code], "already has a place"),
    ]:
        with refused(message, field="allocated"):
            correct(trial, 4, codes)
    correct(trial, 4, [one.code, two.code, forgotten.code])
    assert (enter(trial, forgotten, "intervention").position, faults()) == (4, [])


def test_the_pi_cannot_give_a_kept_position_to_a_newcomer(trial):
    restore(trial)
    reconcile(trial, 1, [""])
    newcomer = trial.register()
    with refused("ITA-002 is a code from after the restore", field="allocated"):
        correct(trial, 1, [newcomer.code])
    correct(trial, 1, [newcomer.code], by=trial.coordinator)
    assert lost.of_participant(newcomer).position == 1


def test_the_page_takes_the_arm_and_date_and_shows_neither_to_the_blinded(trial):
    (gone,) = people_by(trial, "alternating", 1)
    set_settings(trial, blind_assessors=True)
    delegate(by=trial.pi, role=trial.assessor.roles.get(), allocates=True)
    restore(trial)
    url, pi = f"/participants/{gone}/allocate/", trial.client(trial.pi)
    assert "until its PI has checked" in text(pi.get(url, follow=True))
    reconcile(trial, 1, [gone.code])

    blinded = User.objects.get(username="assessor")
    assert "The PI enters that allocation again" in text(trial.client(blinded).get(url, follow=True))
    with pytest.raises(PermissionDenied):
        enter_lost_allocation(by=blinded, participant=gone, arm="control", date=DAY)
    assert "before the consent" in text(pi.post(url, {"arm": "control", "date": "2024-01-09"}))
    assert "after the restore on" in text(pi.post(url, {"arm": "control", "date": "2099-01-09"}))
    pi.post(url, {"arm": "control", "date": "2024-01-10"})
    assert "2024. Entered again after a restore" in text(pi.get(f"/participants/{gone}/record/"))
    assert trial.consent(gone, DAY).date == DAY


def test_a_second_restore_keeps_the_positions_that_the_first_lost(trial):
    gone, new, later = people_by(trial, "alternating", 3)
    restore(trial)
    reconcile(trial, 3, [gone.code])
    arms_of(trial, [new])
    restore(trial)
    with refused("until its PI has checked"):
        enter(trial, gone, "control")
    reconcile(trial, 3, [later.code])
    assert [enter(trial, person, "control").position for person in (later, gone)] == [3, 1]
    assert faults() == []


def test_entering_again_and_allocating_at_once_keep_their_own_positions(committing, trial):
    gone, *newcomers = people_by(trial, "alternating", 3)
    restore(trial)
    reconcile(trial, 3, [gone.code])
    calls = [partial(enter, trial, gone, "control")] * 2
    made = at_once(calls + [partial(allocate, by=trial.pi, participant=one) for one in newcomers])
    positions = [one.position for one in made]
    assert (positions[:2], sorted(positions[2:]), faults()) == ([1, 1], [2, 3], [])


def test_a_key_that_was_made_after_the_backup_comes_along(tmp_path):
    (tmp_path / "allocation.key").write_text(keys.as_text([bytes(32)]))
    adopt_allocation_key(tmp_path)
    (tmp_path / "allocation.key").write_text(keys.as_text([bytes(range(32))]))
    adopt_allocation_key(tmp_path)
    assert keys.load("allocation") == bytes(32)


def test_nobody_is_told_to_wait_for_a_coordinator_whom_the_study_lacks(trial):
    (gone,) = people_by(trial, "alternating", 1)
    restore(trial)
    reconcile(trial, 1, [gone.code])
    trial.coordinator.roles.update(revoked=True)
    with refused("The study has no Study coordinator", field="arm"):
        enter(trial, gone, "intervention")
