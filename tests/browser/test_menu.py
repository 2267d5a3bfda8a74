from playwright.sync_api import expect


def test_the_longest_menu_keeps_to_one_row_and_marks_where_you_are(tablet, trial, settings):
    settings.MYAHA_IS_DEMO = True  # its badge takes room too
    page = tablet.sign_in("pi").page
    menu = page.get_by_role("navigation", name="Main")
    expect(menu.locator("[aria-current]")).to_have_text("Home")
    page.goto("/sign-off/")
    expect(menu.locator("[aria-current]")).to_have_text("Monitoring")
    assert {"Roboto 400", "Roboto 700"} <= tablet.fonts()
    for width in (810, 820, 834, 961, 1024, 1101, 1180):  # tablets, and just past each change of layout
        page.set_viewport_size({"width": width, "height": 1180})
        assert page.get_by_role("banner").bounding_box()["height"] < 2 * 48, width
