"""Digit Symbol Coding of the WAIS-III (Wechsler 1997; protocol 6.7.4 and appendix 19)."""

from collections.abc import Iterator

from instruments.kit import Countdown, Finding, Impossible, Instrument, Number, Section, Values, _
from instruments.kit.scores import carried

BOXES = 133  # seven rows of 20, less the seven samples

TIME = Number(
    "coding_s", "Time given", (1, 600), likely=(115, 125), unit="s", countdown=Countdown(120), optional=True
)
CORRECT = Number(
    "coding_correct",
    "Right symbols",
    (0, BOXES),
    hint="Without the samples, the rows end at boxes 13, 33, 53, 73, 93, 113 and 133.",
    likely=(5, 100),
    whole=True,
)
ERRORS = Number(
    "coding_errors", "Wrong symbols", (0, BOXES), likely=(0, 15), whole=True, quick=tuple(range(6))
)


def symbols_fit_the_sheet(values: Values) -> Iterator[Finding]:
    if values.has(CORRECT.name, ERRORS.name) and values[CORRECT.name] + values[ERRORS.name] > BOXES:
        yield Impossible(ERRORS.name, _("Right and wrong symbols come to more than the sheet's 133 boxes."))


CODING = Instrument(
    key="coding",
    title="Digit Symbol Coding (WAIS-III)",
    citation="Wechsler 1997, Wechsler Adult Intelligence Scale, third edition",
    rights="Pearson",
    directions="On the printed sheet, the participant copies from the key the symbol for each digit.",
    sections=[
        Section(
            "The test",
            [TIME],
            directions="Do the seven samples first. Then start the watch as you tell them to begin, "
            "and allow 120 seconds.",
        ),
        Section("Marking", [CORRECT, ERRORS], directions="Check each box against the key on the sheet."),
    ],
    scores=[
        carried("coding_total", "Correct", of=CORRECT, note="Right symbols in 120 s, not scaled for age.")
    ],
    checks=[symbols_fit_the_sheet],
)
