"""An import says what would follow from its values."""

import io

from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from core import jobs
from exchange.imports.report import Report
from tests.assessments.test_sign_off import sign
from tests.pages import text
from tests.randomization.test_crossover import make_frail

HEAD = "participant,visit,grip_1_kg,grip_2_kg,grip_3_kg\n"


def test_the_dry_run_says_that_three_grip_values_remove_the_endpoint(trial, tmp_path):
    participant, path, out = trial.at_baseline(), tmp_path / "grip.csv", io.StringIO()
    make_frail(trial, participant)
    path.write_text(HEAD + "ITA-001,month_6,24,25,26")
    flags = ["--as", "pi", "--dry-run", "--reason", "Paper", "--confirm-unusual"]
    call_command("import", str(path), *flags, stdout=out, stderr=out)
    assert "Follows: ITA-001: The trial's endpoint is removed: no longer frail at 6 months" in out.getvalue()
    assert participant.visits.get(key="month_6").frailty.frailty == "frail"


def test_a_signature_given_since_the_preview_brings_the_preview_back(trial):
    participant, client = trial.screened(), trial.client(trial.assessor)
    file = SimpleUploadedFile("a.csv", f"{HEAD}ITA-001,screening,15,16,15".encode())
    url = client.post("/import/", {"file": file})["Location"]
    jobs.run_pending()
    assert "would follow" not in text(client.get(url))

    def confirm():
        client.post(url, {"fingerprint": client.get(url).context["report"].fingerprint, "reason": "Paper"})
        jobs.run_pending()
        return text(client.get(url))

    sign(trial, participant)
    page = confirm()
    assert "have changed since the preview" in page
    assert "What would follow ITA-001 Screening · The PI's signature becomes void" in page
    assert participant.visits.get().signature
    assert "What followed ITA-001 Screening · The PI's signature becomes void" in confirm()
    assert not participant.visits.get().signature


def test_a_report_stored_without_consequences_opens():
    stored = Report(unchanged=2).to_json()
    del stored["consequences"]
    assert Report.from_json(stored) == Report(unchanged=2)
