"""What each kind of document says. Most read a real PDF; finer points read the HTML behind it."""

import html
import io
import re
from datetime import date

import pytest
from django.utils.html import strip_tags

import instruments
from assessments.actions.visits import change_visit_date
from assessments.actions.wording import set_in_force, upload_pack
from exchange.documents import parts
from exchange.documents.actions import make_now
from exchange.documents.kind import kind_of
from exchange.documents.paper import laid_out, variants
from instruments.kit.conditions import names_in
from safety.reports import acknowledge
from study.actions.withdrawal import withdraw
from study.identities import Person
from tests import pdfs
from tests.safety import events

PERSON = Person("Élodie", "Ñandú-Synthetic", date(1948, 7, 23))
TRACES = ["Élodie", "Ñandú", "É. Ñ.", "1948"]
MARKUP = '<img src="logo.png"> </body> & {{ 7 }}'


def printed(by, kind, participant=None, **options):
    return make_now(by=by, kind=kind, participant=participant, **options).pdf


def words(by, kind, participant=None, **options):
    page = kind_of(kind, by, participant, options).html()
    return " ".join(html.unescape(strip_tags(page.replace("<", " <"))).split())


def italian(trial, effort):
    file = io.BytesIO(f"key,wording\ncesd_1,{effort}\ncesd_1.0,Più di rado\n".encode())
    pack = upload_pack(
        by=trial.coordinator, instrument=instruments.catalogue()["cesd"], language="it", file=file
    )
    set_in_force(by=trial.coordinator, pack=pack, in_force=True)
    return pack


def test_a_casebook_holds_the_whole_record_and_no_identity(trial):
    participant = trial.at_baseline(person=PERSON)
    trial.save(participant, "cesd", visit="baseline", wording=italian(trial, "Com'è asked"))
    italian(trial, "A later wording")
    trial.save(participant, "grip", {"grip_1_kg": "15.5"}, reason=f"Misread {MARKUP}")
    change_visit_date(
        by=trial.pi, participant=participant, visit="baseline", date=date(2024, 1, 16), reason="Wrong day"
    )
    event = events.serious(trial, participant, term="Hip fracture", hours_ago=30)
    events.report(trial, event, "Élodie was admitted.")
    events.update(trial, event, severity="severe")
    leaving = {
        "extent": "study",
        "reason": "own_request",
        "supervisor_consulted": False,
        "note": "Moved away",
    }
    withdraw(by=trial.pi, participant=participant, date=trial.site.today(), **leaving)
    participant.refresh_from_db()

    pages = pdfs.pages(printed(trial.monitor, "casebook", participant))
    for number, page in enumerate(pages, 1):
        assert "ITA-001" in page
        assert f"Page {number} of {len(pages)}" in page
    text = " ".join(pages)
    for expected in (
        "Screening consent, version",
        "Signed 10 Jan 2024 Taken by Test pi",
        "Group Control",
        "Reason Their own request Medical Supervisor consulted No Note Moved away",
        f"{participant.deviations.get().get_kind_display()} Date",
        "Event Hip fracture",
        "Eligibility: Eligible",
        "Fried criteria: Pre-frail",
        "Com'è asked Più di rado",
        "Trial 1 Lion, Emerald, Horse, Tent, Sapphire, Hotel, Cave",
        "Anxiety 3",  # items 1, 3 and 5 were each answered 1
        "Not started",
        f"Reason: Misread {MARKUP}",
        "16.5 kg 15.5 kg",
        "Reason: Wrong day Item Before After Date 15 Jan 2024 16 Jan 2024",
        "Severity — Severe",
    ):
        assert expected in text
    assert not [trace for trace in [*TRACES, "A later wording"] if trace in text]


def test_a_part_can_be_added_to_the_casebook(trial, monkeypatch):
    monkeypatch.setattr(
        "exchange.documents.kinds.casebook.PARTS", [*parts.PARTS, lambda _: parts.chapter("Extra", [])]
    )
    assert words(trial.pi, "casebook", trial.register()).endswith("Extra None recorded.")


def test_a_visits_record_holds_that_visit_alone(trial):
    participant = trial.at_baseline()
    trial.save(participant, "grip", {"grip_1_kg": "15.5"}, reason="About the screening")
    trial.save(participant, "cesd", visit="baseline", answers={"cesd_1": "3"}, missing={"cesd_2": "refused"})
    trial.save(participant, "tug", visit="baseline", answers={}, not_done="unsafe")
    text = pdfs.text(printed(trial.assessor, "visit", participant, visit="baseline"))
    assert "Everything took effort 5–7 days Unable to get going (Refused)" in text
    assert "CES-D total — Exhausted Yes" in text
    assert "Not done: It was not safe" in text
    assert "Eligibility" not in text
    assert "About the screening" not in text


def test_filling_in_a_draft_is_not_listed_as_a_change(trial):
    participant = trial.at_baseline()
    trial.save(participant, "cesd", visit="baseline", answers={"cesd_1": "3"}, complete=False)
    assert "Draft · saved" in words(trial.pi, "visit", participant, visit="baseline")
    trial.save(participant, "cesd", visit="baseline")
    assert words(trial.pi, "visit", participant, visit="baseline").endswith("since it was completed.")


def test_an_sae_report_has_the_initials_and_all_of_a_long_narrative(trial):
    lines = [f"Day {day}: già più stabile." for day in range(1, 91)]
    event = events.serious(trial, events.consented(trial, person=PERSON))
    report = events.report(trial, event, "\n".join([*lines, MARKUP]))
    acknowledge(by=trial.board, report=report, note="Seen")
    pages = pdfs.pages(printed(trial.board, "sae", event.participant, report=str(report.pk)))
    text = " ".join(pages)
    assert len(pages) > 1
    assert "Initials É. Ñ. Date of birth 23 Jul 1948" in text
    assert [line for line in [*lines, MARKUP, "Test board The board's note Seen"] if line not in text] == []


def test_a_results_sheet_is_in_plain_words_and_leaves_out_drafts_and_the_group(trial):
    participant = trial.at_baseline(person=PERSON)
    trial.save(participant, "grip", {"grip_1_kg": "15.5"}, visit="baseline")
    trial.save(participant, "abc", {f"abc_{n}": "50" for n in range(1, 17)}, visit="baseline", complete=False)
    text = pdfs.text(printed(trial.assessor, "results", participant))
    for expected in (
        "visit on 15 Jan 2024",
        "is not finished",
        "A weaker grip Not known",
        "16.5",
        "15.5",
        "Memory",
    ):
        assert expected in text
    assert not [word for word in [*TRACES, "Confidence", "Control", "excludes", "HADS"] if word in text]


def test_a_results_sheet_counts_the_signs(trial):
    text = words(trial.assessor, "results", trial.screened())
    assert "A weaker grip Found Often feeling worn out Not found" in text
    assert "we found 1 of the five. The study's word for that is “pre-frail”." in text


def test_a_blank_battery_has_labels_skips_its_word_list_and_a_packs_words(trial):
    italian(trial, "Com'è scritto")
    pages = pdfs.pages(printed(trial.assessor, "blank", forms_of="screening", language="it"))
    assert all("Participant code: ____" in page for page in pages)
    (cesd,) = [page for page in pages if "CES-D" in page]
    assert "Com'è scritto Più di rado 1–2 days 3–4 days 5–7 days" in cesd
    assert "Unable to get going Less than 1 day 1–2 days 3–4 days 5–7 days" in cesd
    text = " ".join(pages)
    assert "Questions 2 to 3 only if question 1 is not “0”." in text
    assert "Emerald" in text
    assert "Spatula" not in text


def test_a_blank_battery_follows_the_group_and_the_visits_word_list(trial):
    usability = instruments.catalogue()["sus"].title
    assert usability in words(trial.pi, "blank", forms_of="month_12", group="intervention")
    assert usability not in words(trial.pi, "blank", forms_of="month_12", group="control")
    alone = words(trial.pi, "blank", forms_of="hvlt")
    assert [alone.count(word) for word in ("Emerald", "Spatula", "Clarinet")] == [
        3,
        3,
        3,
    ]  # learning, delay, recognition


def on_paper(key):
    instrument = instruments.catalogue()[key]
    return [
        block for _section, blocks in laid_out(instrument, variants(instrument, {})[0]) for block in blocks
    ]


@pytest.mark.parametrize("key", instruments.catalogue())
def test_every_question_is_on_paper_with_its_skip_in_words(key):
    items, blocks = instruments.catalogue()[key].items.values(), on_paper(key)
    asked = [question.item for block in blocks for question in block.questions]
    assert asked == [item for item in items if item.on_paper and (not item.row or item.row.number == 1)]
    for block in blocks:
        when = block.questions[0].item.when
        assert bool(block.skip) == bool(when)
        assert not re.search("_|>=", block.skip)
        assert block.skip.count("question ") <= len(list(names_in(when))) if when else not block.skip


@pytest.mark.parametrize(
    ("key", "skip"),
    [
        ("ae_check", "Question 2 only if question 1 is “Yes”."),
        ("body", "Question 4 only if this is a visit after baseline."),
        ("mna", "Question 6 only if height is not known at this visit or weight is not known at this visit."),
        ("span", "Questions 3 to 4 only if question 1 is “Pass” or question 2 is “Pass”."),
        ("sppb", "Question 5 only if question 1 is 10 s or more and question 4 is blank or under 10 s."),
        ("walk6", "only if question 1 is not “Yes” and question 2 is not “Yes”."),
    ],
)
def test_a_skip_reads_as_a_sentence(key, skip):
    assert [block for block in on_paper(key) if block.skip.endswith(skip)], [b.skip for b in on_paper(key)]
