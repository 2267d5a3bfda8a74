"""The browser and the server read every instrument's answers alike."""

import json
import random
from dataclasses import replace
from decimal import Decimal

import instruments
from assessments.casefile import Casefile
from assessments.entry.tool_words import NEEDED, NEEDED_OR_REASON
from instruments.kit import Choice, Number, Ticks
from instruments.kit.conditions import names_in
from instruments.kit.entry import read_entry

CONTEXTS = [
    {"follow_up": 0, "height_cm": None, "weight_kg": None},
    {"follow_up": 1, "height_cm": Decimal("160.5"), "weight_kg": Decimal(64)},
]
ODD_NUMBERS = [
    *("abc", "1,386", "1.500", "25,000", "1 200", "1.200,5", "1'000", "1e1", "2,5E+1", "1e-3", "−1", "-0"),
    *("+7", " 12 ", ".5", "5.", "1..2", "0x10", "Infinity", "٣", "9" * 45, "3.0", "0.0005", "7 s"),
    *("１６０", "٧٫٥", "－１", "2²", "½"),
]
# Sets the inputs, lets the page's own script apply the skips, then reads what the page shows.
READ = """async (sets) => {
    const { Question, problems } = await import("/static/js/question.js");
    const form = document.getElementById("entry");
    const questions = [...form.querySelectorAll("[data-item]")].map((element) => new Question(element));
    const shown = JSON.parse(sets).map(([typed, missing]) => {
        for (const { name, inputs, reasons, element } of questions) {
            for (const input of inputs) {
                if (["radio", "checkbox"].includes(input.type)) {
                    input.checked = [typed[name]].flat().includes(input.value);
                } else input.value = typed[name] ?? "";
            }
            for (const reason of reasons) reason.checked = reason.value === missing[name];
            element.querySelectorAll(".problem, .doubt").forEach((stale) => stale.remove());
        }
        form.dispatchEvent(new Event("input"));
        const skipped = questions.filter((one) => one.element.hidden).map((one) => one.name);
        const said = (one) => one.element.querySelector(".problem span, .doubt p span").textContent;
        const refused = problems(questions, { complete: true }).map((one) => [one.name, said(one)]);
        return { skipped, refused: Object.fromEntries(refused) };
    });
    return JSON.stringify(shown);
}"""


def thresholds(condition):
    operator, *operands = condition
    if operator in ("not", "all", "any"):
        for part in operands:
            yield from thresholds(part)
    elif operator != "answered":
        limits = operands[1] if operator == "in" else [operands[1]]
        yield from ((operands[0], limit) for limit in limits)


def random_number(rng, item, limits):
    edge = float(
        rng.choice([*item.range, *(item.likely or ())] if rng.random() < 0.4 or not limits else limits)
    )
    ordinary = rng.uniform(*(item.likely or item.range))
    near = f"{edge + rng.choice([-1, -0.01, 0, 0, 0, 0.0005, 1]):.4f}".rstrip("0").rstrip(".")
    text = rng.choices([near, f"{ordinary:.0f}", f"{ordinary:.2f}", rng.choice(ODD_NUMBERS)], [5, 3, 1, 1])[0]
    return text.replace(".", ",") if rng.random() < 0.2 else text


def random_answers(rng, instrument):
    limits = [pair for item in instrument.items.values() if item.when for pair in thresholds(item.when)]
    typed, missing, share = {}, {}, rng.choice([0.4, 0.8, 1, 1])
    for name, item in instrument.items.items():
        own = [limit for of, limit in limits if of == name]
        if rng.random() > share:
            if item.can_be_missing and not item.optional and rng.random() < 0.4:
                missing[name] = "refused"
        elif isinstance(item, Choice):
            codes = [str(option.code) for option in item.options]
            ticked = rng.sample(codes, rng.randint(0, len(codes))) or [Ticks.NONE]
            typed[name] = ticked if isinstance(item, Ticks) else rng.choice(codes)
        elif isinstance(item, Number):
            typed[name] = random_number(rng, item, own)
        elif item.kind == "date":
            typed[name] = rng.choice(["2019", "３.2019", "31 Nov 2019", "3/4/2019", "1066", "2999", "May"])
        else:
            typed[name] = rng.choices(
                ["words", " ", "😀" * item.limit, "x" * (item.limit + 1)], [9, 1, 1, 1]
            )[0]
    return typed, missing


def verdict(instrument, typed, missing, context):
    entry = read_entry(replace(instrument, checks=()), typed, missing, context)
    gaps = {
        name: NEEDED_OR_REASON if instrument.items[name].can_be_missing else NEEDED for name in entry.gaps
    }
    return {"skipped": entry.skipped, "refused": gaps | entry.doubts | entry.errors}


def test_python_and_javascript_agree_on_skips_and_ranges(tablet, trial, monkeypatch):
    # An adaptive test's page holds only the items that the server chose.
    catalogue = {key: one for key, one in instruments.catalogue().items() if not one.adaptive}
    participant = trial.in_screening()
    participant.visits.update(forms=list(catalogue))
    tablet.sign_in("assessor")
    unvaried = set()
    for key, instrument in catalogue.items():
        rng = random.Random(key)
        conditions = {name: item.when for name, item in instrument.items.items() if item.when}
        outside = {name for when in conditions.values() for name in names_in(when)} - set(instrument.items)
        skips = []
        for context in CONTEXTS if outside else CONTEXTS[:1]:
            monkeypatch.setattr(Casefile, "context", lambda *_, context=context: context)
            tablet.page.goto(f"/participants/{participant.code}/visits/screening/forms/{key}/")
            sets = [random_answers(rng, instrument) for _ in range(100 if conditions else 20)]
            shown = json.loads(tablet.page.evaluate(READ, json.dumps(sets)))
            for (typed, missing), browser in zip(sets, shown, strict=True):
                assert browser == verdict(instrument, typed, missing, context), (key, typed, missing)
                skips.append(browser["skipped"])
        unvaried |= {name for name in conditions if len({name in skipped for skipped in skips}) < 2}
    assert unvaried == set()  # every condition was seen both to hold and to fail
