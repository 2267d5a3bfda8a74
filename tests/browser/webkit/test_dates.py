from tests.answers import ELIGIBLE
from tests.pages import form_url


def test_an_impossible_date_is_refused_and_kept(ipad, trial):
    participant = trial.in_screening()
    trial.save(participant, "grip", answers=ELIGIBLE["grip"], complete=False)
    ipad.sign_in("assessor").open(form_url(participant, "grip"))
    ipad.shows(str(trial.site.today().year), ".date-words")
    ipad.find("[name=form_date]").clear()
    ipad.type("form_date", "31 Nov 2024")
    ipad.tap(ipad.find("h1"))
    ipad.shows("November 2024 has 30 days", ".date-words")
    ipad.go("Save and next")
    ipad.shows("November 2024 has 30 days", "#problems")
    assert ipad.answers("form_date") == [("form_date", "31 Nov 2024")]
    assert trial.record(participant, "grip").revision == 1
