"""Every kind of page: axe finds no WCAG 2.2 AA violation, and nothing scrolls sideways."""

from itertools import islice

from axe_playwright_python.sync_playwright import Axe

import instruments
from tests import routes
from tests.myaha.test_routes import MEDICATED
from tests.pages import form_url

WCAG = {"runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"], "resultTypes": ["violations"]}
# Zooming to 200% halves the width that the page is laid out in. WCAG asks for no less than 320 px.
WIDTHS = (320, 1180 // 2, 1180, 820)
OVERFLOW = """() => {
    const edge = document.documentElement.clientWidth;
    if (document.documentElement.scrollWidth <= edge) return null;
    const sticksOut = (element) => element.getBoundingClientRect().right > edge + 1;
    return [...document.querySelectorAll("body *")].find(sticksOut)?.outerHTML.slice(0, 120) ?? "text";
}"""
NARROW = ["scrollable-region-focusable", "target-size"]  # rules that a phone can fail where a tablet passes
RUN_AXE = """async (runOnly) => {
    await document.fonts.ready;
    // An observer is called after the page's own, which have then seen the new width.
    await new Promise((seen) => new ResizeObserver(seen).observe(document.documentElement));
    return (await axe.run({ runOnly, resultTypes: ["violations"] })).violations;
}"""
TRAITS = ("row", "poles", "quick", "stopwatch")
AXE = Axe()


def violations_at(page, width, rules):
    page.set_viewport_size({"width": width, "height": 1180})
    return page.evaluate(RUN_AXE, rules)


def faults_of(page):
    page.evaluate("document.querySelectorAll('main details').forEach((fold) => { fold.open = true; })")
    page.evaluate(AXE.axe_script)
    violations = violations_at(page, 820, WCAG["runOnly"]) + violations_at(page, 390, NARROW)
    faults = []
    for width in WIDTHS:
        page.set_viewport_size({"width": width, "height": 1180})
        if culprit := page.evaluate(OVERFLOW):
            faults.append(f"scrolls sideways at {width} px: {culprit}")
    for violation in violations:
        nodes = violation["nodes"]
        faults.append(
            f"{violation['id']} ({len(nodes)}): {nodes[0]['html'][:120]} {nodes[0]['failureSummary']}"
        )
    return faults


class Sweep:
    def __init__(self, tablet):
        self.page, self.seen, self.faults = tablet.page, [], []

    def check(self, name):
        self.seen.append(name)
        self.faults += [f"{name}: {fault}" for fault in faults_of(self.page)]

    def open(self, url, name=None):
        self.page.goto(url)
        self.check(name or url)


def use_session(tablet, client, address):
    tablet.context.clear_cookies()
    tablet.context.add_cookies(
        [{"name": n, "value": c.value, "url": address} for n, c in client.cookies.items()]
    )


def is_page(reply):
    return reply.status_code == 200 and not reply.streaming and b"<html" in reply.content[:200]


def with_every_form(trial):
    participant = trial.at_baseline()
    participant.visits.filter(key="baseline").update(forms=list(instruments.catalogue()))
    return participant


def test_the_sweep_notices_a_violation_and_a_wide_page(tablet):
    tablet.page.set_content('<input><div style="width: 400px">Wide</div>')
    found = " ".join(faults_of(tablet.page))
    assert "label (1)" in found
    assert "sideways at 320 px" in found
    assert "sideways at 820 px:" not in found


def test_every_route(tablet, trial, live_server, client):
    leaver, consented = trial.at_baseline(), trial.register()
    urls, sweep = routes.urls(trial, leaver), Sweep(tablet)
    trial.consent(consented)
    # Some pages exist only at one stage of the trial.
    stages = [leaver, trial.register(), consented, trial.screened(), trial.screened(MEDICATED)]
    built = set()  # many pages are one template with the same kinds of field
    first = ["anonymous", "pi", "coordinator", "supervisor", "admin"]
    for account in first + sorted(routes.ANYONE - set(first)):
        session = client if account == "anonymous" else trial.client(getattr(trial, account))
        use_session(tablet, session, live_server.url)
        for name in [name for name in urls if account in routes.ALLOWED[name] and name not in sweep.seen]:
            tries = dict.fromkeys(urls[name].replace(leaver.code, one.code) for one in stages)
            pages = ((url, reply) for url in tries if is_page(reply := session.get(url)))
            for url, reply in islice(pages, 1):
                if (made_of := frozenset(one.name for one in reply.templates)) in built:
                    sweep.seen.append(name)
                else:
                    built.add(made_of)
                    sweep.open(url, name)
        if account == "pi":
            sweep.open("/no-such-page/")
            sweep.open(urls["accounts"], "refused")
    assert {"login", "home", "participant", "form", "accounts", "hand-over", "consent", "allocate"} <= set(
        sweep.seen
    )
    assert not sweep.faults, "\n".join(sweep.faults)


def one_of_each_layout(keys):
    """Few instruments that between them have every layout, shape of question and tool."""

    def kinds(key):
        return {
            (section.layout, item.kind, *(bool(getattr(item, trait, None)) for trait in TRAITS))
            for section in instruments.catalogue()[key].sections
            for item in section.items
        }

    wanted = set().union(*map(kinds, keys))
    while wanted:
        best = max(keys, key=lambda key: len(kinds(key) & wanted))
        wanted -= kinds(best)
        yield best


def test_forms_with_their_errors_and_conflicts(tablet, trial):
    participant, sweep = with_every_form(trial), Sweep(tablet)
    tablet.sign_in("assessor")
    for key in one_of_each_layout(list(instruments.catalogue())):
        sweep.open(form_url(participant, key, "baseline"))

    newcomer = trial.in_screening()
    tablet.page.goto(form_url(newcomer, "body"))
    tablet.answer({"height_cm": 900, "weight_kg": 190})
    tablet.go("Save and next")
    tablet.shows("is not possible")
    sweep.check("errors")
    tablet.page.goto(form_url(newcomer, "cesd"))
    trial.save(newcomer, "cesd", {"cesd_1": "0", "cesd_2": "0"})
    tablet.answer({"cesd_1": 3, "cesd_2": 3})
    tablet.go("Save and next")
    tablet.shows("Test pi")
    sweep.check("conflict")
    sweep.open(f"/participants/{newcomer}/", "in screening")
    assert not sweep.faults, "\n".join(sweep.faults)


def test_a_participants_screens(tablet, trial, live_server):
    participant, sweep = with_every_form(trial), Sweep(tablet)
    for key in ("whoqol", "abc", "paces", "demographics"):
        session = trial.client(trial.assessor)
        session.post(form_url(participant, key, "baseline") + "hand-over/")
        use_session(tablet, session, live_server.url)
        tablet.page.goto("/questionnaire/?screen=1&check=1")
        tablet.shows("No answer yet")
        sweep.check(key)
    sweep.open("/questionnaire/unlock/")

    session = trial.client(trial.assessor)
    session.post(form_url(trial.in_screening(), "cesd") + "hand-over/")
    use_session(tablet, session, live_server.url)
    tablet.page.goto("/questionnaire/")
    tablet.answer({"cesd_1": 0, "cesd_2": 0})
    tablet.go("Finish")
    sweep.check("thanks")
    assert not sweep.faults, "\n".join(sweep.faults)
