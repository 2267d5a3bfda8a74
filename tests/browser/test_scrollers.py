"""Whatever scrolls can be scrolled from the keyboard."""

import re
from pathlib import Path

from django.conf import settings
from playwright.sync_api import expect

PHONE, TABLET = {"width": 320, "height": 700}, {"width": 1180, "height": 820}
ADD_A_WIDE_PANEL = """() => {
    const html = '<h2>Added later</h2><div class="scrolls" id="later"><p>Wide</p></div>';
    document.querySelector("main").insertAdjacentHTML("beforeend", html);
    document.querySelector("#later p").style.width = "3000px";
}"""


def test_only_the_class_that_the_script_watches_makes_a_box_scroll():
    sheets = (Path(settings.STATICFILES_DIRS[0]) / "css").glob("*.css")
    styles = re.sub(r"(?s)/\*.*?\*/", "", "".join(sheet.read_text() for sheet in sheets))
    scrolling = re.findall(r"([^{}]+)\{[^{}]*overflow(?:-\w+)?:[^;}]*(?:auto|scroll)", styles)
    assert [selector.strip() for selector in scrolling] == [".scrolls"]


def test_tab_stops_at_a_panel_while_it_is_too_narrow_and_the_arrows_move_it(tablet, trial):
    participant, page = trial.screened(), tablet.sign_in("assessor").page
    page.set_viewport_size(PHONE)
    page.goto(participant.get_absolute_url())
    panel = page.locator(".scrolls").first
    expect(panel).to_have_attribute("tabindex", "0")
    expect(panel).to_have_accessible_name(re.compile("Fried"))
    panel.press("ArrowRight")
    expect(panel).not_to_have_js_property("scrollLeft", 0)

    page.set_viewport_size(TABLET)
    expect(panel).not_to_have_attribute("tabindex", "0")
    page.evaluate(ADD_A_WIDE_PANEL)
    expect(page.get_by_role("group", name="Added later")).to_have_attribute("tabindex", "0")
