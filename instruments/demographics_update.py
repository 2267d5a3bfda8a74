"""The brief demographic questionnaire of the follow-up visits (protocol 6.4.2 and appendix 6)."""

from instruments.demographics import BASELINE, Questions
from instruments.kit import Instrument, Prompt, Section, Values, listed
from instruments.kit.text import fold, gettext_noop

UPDATE = Questions("demo_update")
DIAGNOSES = (UPDATE.diagnoses, UPDATE.psychiatric)


def _diagnoses(values: Values) -> set[str]:
    """Both lists together, so that moving a diagnosis from one to the other does not make it new."""
    return {fold(name).replace(" ", "") for one in DIAGNOSES for name in listed(values, one.cells)}


def has_new_diagnosis(values: Values) -> bool:
    """With no earlier list, any diagnosis may be new. A no that became a yes counts even if none is named."""
    previous = Values(values["previous"] or {})
    return bool(_diagnoses(values) - _diagnoses(previous)) or any(
        previous[one.gate.name] == 0 and values[one.gate.name] == 1 and not listed(values, one.cells)
        for one in DIAGNOSES
    )


DEMOGRAPHICS_UPDATE = Instrument(
    key="demographics_update",
    title="Demographics update",
    citation="My-AHA trial protocol, appendix 6",
    rights="The My-AHA consortium",
    directions="The lists start from the last visit. Go through them, and add, change or remove rows.",
    self_completed=True,
    sections=[Section("Home", UPDATE.home()), *UPDATE.from_falls_on("Has had a fall since the last visit")],
    scores=[listing.score for listing in UPDATE.listings],
    checks=[UPDATE.week_holds_the_day],
    contradictions=UPDATE.contradictions(),
    prompts=[
        Prompt(
            gettext_noop("The participant has fallen since the last visit. Record it as an adverse event."),
            lambda values: values["demo_update_fallen"],
            adverse_event=True,
        ),
        Prompt(
            gettext_noop(
                "A diagnosis was not on the last visit's form. If it is new, record an adverse event."
            ),
            has_new_diagnosis,
            adverse_event=True,
        ),
    ],
    starts_from={
        own.name: (own.name, first.name)
        for now, then in zip(UPDATE.listings, BASELINE.listings, strict=True)
        for own, first in zip(now.items, then.items, strict=True)
    },
    version=2,
    earlier=[UPDATE.version_1()],
)
