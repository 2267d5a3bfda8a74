import io

from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from assessments import consequences
from assessments.actions import parameters
from assessments.models import ParameterSet, Query
from core import jobs
from study.actions.locking import lock_participant
from tests.checks import add_to_screening
from tests.instruments.test_hui import answers
from tests.pages import form_url, text

STAFF = {"hui_respondent": 1, "hui_all_answered": 1}
PAGE = "/settings/parameters/hui_levels/"


def test_an_upload_scores_new_forms_and_earlier_ones_only_when_asked(trial, tmp_path):
    add_to_screening(trial, "hui")
    early, locked, late = (trial.in_screening() for _ in range(3))
    client, sore = trial.client(trial.coordinator), answers({39: 1, 40: 1}) | STAFF

    def scored(participant):
        scores = trial.record(participant, "hui").scores
        return scores["hui3_pain"], scores["hui_parameters"]

    for participant in (early, locked):
        trial.save(participant, "hui", sore)
    assert "HUI3 utility (provisional) 0.945" in text(client.get(form_url(early, "hui")))

    sheet = client.get(PAGE + "sheet/").content
    faulty = SimpleUploadedFile("a.csv", sheet.replace(b"hui_40=1,2", b"hui_40=9,2"))
    assert "Row 62, all_of" in text(client.post(PAGE + "upload/", {"file": faulty, "source": "A test"}))
    own = sheet.replace(b"hui3,pain,hui_40=1,2", b"hui3,pain,hui_40=1,3")
    client.post(PAGE + "upload/", {"file": SimpleUploadedFile("a.csv", own), "source": "A test"})
    name = str(ParameterSet.objects.get())
    trial.save(late, "hui", sore)
    trial.save(early, "hui", sore | {"hui_41": 2}, reason="Misheard")
    assert (scored(early), scored(late)) == ((2, "built-in"), (3, name))
    assert "HUI3 utility 0.863 HUI2 utility (provisional)" in text(client.get(form_url(late, "hui")))

    lock_participant(by=trial.coordinator, participant=locked, locked=True, reason="Done")
    client.post(PAGE + "rescore/", {"reason": "Licensed"})
    jobs.run_pending()
    assert (scored(early), scored(locked)) == ((3, name), (2, "built-in"))
    assert [*parameters.faults(), *consequences.faults()] == []

    (tmp_path / "own.csv").write_bytes(own)
    (tmp_path / "answers.csv").write_text("hui_39,hui_40\n1,1\n")
    out, err = io.StringIO(), io.StringIO()
    call_command(
        "score", "hui", tmp_path / "answers.csv", parameters=tmp_path / "own.csv", stdout=out, stderr=err
    )
    assert name in out.getvalue()
    assert err.getvalue().startswith("Provisional: hui2_utility.\nWarning: These columns are not in")

    row = ParameterSet.objects.get()
    row.rows[0][1]["level"] = "2"
    row.save()
    assert list(parameters.faults()) == [f"The scoring parameters {name} are not those that were uploaded."]


def test_contradictory_answers_are_scored_and_queried(trial):
    add_to_screening(trial, "hui")
    record = trial.save(trial.in_screening(), "hui", answers({6: 2, 7: 1, 9: 2, 10: 2}) | STAFF)
    assert record.scores["hui3_hearing"] == 3
    assert Query.objects.get().item == "hui_10"
