"""A serious event entered with no network, on a tablet whose clock is wrong."""

import re
from datetime import timedelta

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from tests.browser import test_offline
from tests.browser.test_offline import SCREENING, come_back_online, take_offline

network, switch_on = test_offline.network, test_offline.switch_on


@pytest.mark.parametrize(("hours", "was_wrong_online"), [(-30, True), (1, False)])
def test_the_24_hours_run_by_the_servers_clock(switch_on, network, trial, hours, was_wrong_online):
    participant, began = trial.in_screening(), timezone.now()
    tablet = switch_on()
    page = tablet.page
    wrong_clock = f"{{ const now = Date.now; Date.now = () => now() + {hours} * 3600000; }}"
    if was_wrong_online:
        page.add_init_script(wrong_clock)
    take_offline(tablet.sign_in("assessor"), SCREENING)
    page.wait_for_function("() => localStorage.getItem('myaha:clock')")
    network.cut()
    if not was_wrong_online:
        page.add_init_script(wrong_clock)

    page.goto(f"/participants/{participant}/events/new/")
    tablet.enter({"What happened?": "Collapsed", "Hospital admission": True})
    tablet.control("Record event").tap()
    expect(page.get_by_text("The event is on this tablet")).to_be_visible()
    come_back_online(tablet, network, "/tablet/")
    expect(page.locator("main [data-mark=sent]")).to_have_count(1)

    event = participant.adverseevents.get()
    assert began - timedelta(minutes=2) <= event.aware_at <= timezone.now()
    assert bool(event.queried) != was_wrong_online  # only a correction that the user did not see
    assert (trial.pi.notices.filter(urgent=True).count(), trial.board.notices.count()) == (1, 0)
    page.goto(event.get_absolute_url())
    expect(page.locator("#clock")).to_contain_text(re.compile(r"Report due in 23 h 5\d min"))
