import csv
from random import Random

import instruments
from assessments.casefile import Casefile
from exchange.bundle import write_bundle
from instruments.kit import Ticks
from instruments.kit.reference import reference
from study.schedule import in_order
from tests.checks import every_form_at_baseline
from tests.drawing import drawn
from tests.pages import confirm, form_url, post_form

CATALOGUE = instruments.catalogue()


def test_every_instrument_is_opened_filled_saved_reopened_and_exported(trial, tmp_path):
    everything = every_form_at_baseline(trial)
    participant, client, given = trial.enrolled(), trial.client(trial.assessor), {}
    trial.begin(participant, "baseline")

    for key in in_order():
        visit = "baseline" if key in everything else "screening"
        casefile, url = Casefile.of(participant), form_url(participant, key, visit)
        typed = drawn(CATALOGUE[key], Random(key), casefile.context(casefile.visits[visit]))
        reply = post_form(client, url, typed, reason="A test")
        if key == "checklist":  # this correction makes the person ineligible, so the page asks first
            reply = confirm(client, reply)
        assert reply.status_code == 302, key

        questions = client.get(url).context["form"].questions
        for name, value in typed.items():
            if CATALOGUE[key].items[name].kind == "order":
                assert list(questions)[:-1] == value.split()
                continue
            shown = (
                [str(b.code) for b in questions[name].buttons if b.checked]
                if hasattr(questions[name].item, "options")
                else [str(questions[name].value)]
            )
            assert shown == (value if isinstance(value, list) else [value]), name
        given[key, visit] = typed

    write_bundle(by=trial.pi, folder=tmp_path)
    for (key, visit), typed in given.items():
        with (tmp_path / f"{key}.csv").open(encoding="utf-8-sig") as file:
            [row] = [row for row in csv.DictReader(file) if row["visit"] == visit]
        assert row[f"{key}_status"] == "complete"
        for name, value in typed.items():
            item = CATALOGUE[key].items[name]
            if isinstance(item, Ticks):
                assert [str(o.code) for o in item.options if row[f"{name}___{o.code}"] == "1"] == value
            else:
                assert row.get(name) == (value if item.privacy == "plain" else None), name


def test_the_reference_in_the_manual_is_current(pytestconfig):
    assert (pytestconfig.rootpath / "docs/instruments.md").read_text() == reference(), "Run `make reference`."
