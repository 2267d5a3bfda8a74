"""Using the app as a person does: by what the buttons say."""

from playwright.sync_api import expect

from tests.trial import PASSWORD

PATIENCE_MS = 60_000  # only a test that fails waits this long
ANSWER_WHAT_IS_ASKED = """(answers) => {
    for (const question of document.querySelectorAll("[data-item]")) {
        const given = answers[question.dataset.item];
        if (given === undefined || given === null || question.hidden) continue;
        const wanted = Array.isArray(given) && !given.length ? ["none"] : [given].flat().map(String);
        for (const input of question.querySelectorAll(".answer [name]")) {
            if (!["radio", "checkbox"].includes(input.type)) {
                input.value = wanted[0];
                input.dispatchEvent(new Event("input", { bubbles: true }));
            } else if (wanted.includes(input.value) && !input.checked) input.click();
        }
    }
}"""
LOADED_FONTS = """async () => {
    const faces = [...(await document.fonts.ready)].filter((face) => face.status === "loaded");
    return faces.map((face) => `${face.family} ${face.weight}`);
}"""


class Tablet:
    def __init__(self, context):
        self.context, self.page, self.faults = context, context.new_page(), []
        context.set_default_timeout(PATIENCE_MS)
        expect.set_options(timeout=PATIENCE_MS)
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on("console", self._note_breach)

    def _note_breach(self, message):
        if "Content Security Policy" in message.text:
            self.faults.append(message.text)

    def sign_in(self, username, password=PASSWORD):
        if "/accounts/login/" not in self.page.url:
            self.page.goto("/accounts/login/")
        self.enter({"Username": username, "Password": password})
        self.go("Sign in")
        return self

    def sign_out(self):
        self.page.locator(".account-menu:not(.set-up) summary").tap()
        self.page.get_by_role("button", name="Sign out", exact=True).tap()

    def enter(self, fields):
        for label, value in fields.items():
            field = self.page.get_by_label(label, exact=True).or_(
                self.page.get_by_label(f"{label}*", exact=True)
            )
            field.check() if value is True else field.fill(value)

    def control(self, name):
        main = self.page.get_by_role("main")
        return main.get_by_role("button", name=name).or_(main.get_by_role("link", name=name)).first

    def go(self, name):
        """Tap a button or link that leads to another page."""
        with self.page.expect_navigation():
            self.control(name).tap()

    def wait_for_form(self):
        """Until a form has its kept answers back. Any other page is ready once it has loaded."""
        self.page.wait_for_load_state()
        expect(self.page.locator("#entry:not([data-ready], [data-read-only])")).to_have_count(0)

    def wait_for_finished(self, forms):
        """Until the server's page of a visit counts so many. It reloads itself once its saves are sent."""
        expect(self.page.locator("[data-form][data-finished]")).to_have_count(forms)
        self.page.wait_for_load_state()

    def answer(self, answers):
        self.wait_for_form()
        for name, value in answers.items():
            field = self.page.locator(f"[name={name}]")
            if field.first.get_attribute("type") in ("radio", "checkbox"):
                for code in (value or ["none"]) if isinstance(value, list) else [value]:
                    self.page.locator(f"[name={name}][value='{code}']").check()
            else:
                field.fill(str(value))

    def answer_what_is_asked(self, answers):
        """For long forms: the same events as tapping and typing, in one call to the page."""
        self.wait_for_form()
        self.page.evaluate(ANSWER_WHAT_IS_ASKED, answers)

    def shows(self, text, within="main"):
        expect(self.page.locator(within)).to_contain_text(text)

    def fonts(self):
        return set(self.page.evaluate(LOADED_FONTS))

    def register_and_consent(self):
        self.go("Register a participant")
        self.enter({"Given name": "Synthetic", "Family name": "Tester", "Date of birth": "1950-03-09"})
        self.enter({"Female": True})
        self.go("Register")
        self.consent()

    def consent(self):
        self.go("Record consent")
        if self.page.get_by_label("On paper", exact=True).count():  # offered once the site has a document
            self.enter({"On paper": True})
        self.enter({"The participant and the investigator have signed the paper form": True})
        self.go("Record consent")
