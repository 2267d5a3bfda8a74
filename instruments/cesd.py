"""The two exhaustion items of the CES-D (Radloff 1977; protocol 6.6.4 and appendix 9)."""

from instruments.kit import (
    YES_NO,
    Instrument,
    Score,
    Section,
    all_of,
    answered,
    any_of,
    at_least,
    numbered,
    options,
    total,
)
from instruments.kit.expressions import if_

# Stored 0–3 as in Table 2. Appendix 9 prints 1–4 for the same answers, so only labels are ever shown.
DAYS = options(0, "Less than 1 day", "1–2 days", "3–4 days", "5–7 days")
ITEMS = numbered("cesd", DAYS, "Everything took effort", "Unable to get going")

# One answer of 2 or 3 decides it, even if the other is blank.
_EXHAUSTED = if_(
    any_of(*(at_least(item.name, 2) for item in ITEMS)),
    1,
    if_(all_of(*(answered(item.name) for item in ITEMS)), 0),
)

CESD = Instrument(
    key="cesd",
    title="Exhaustion (CES-D)",
    citation="Radloff 1977, items 7 and 20",
    rights="Public domain",
    self_completed=True,
    sections=[Section("The past week", ITEMS, directions="On how many days did the participant feel this?")],
    scores=[
        Score("cesd_total", "CES-D total", range=(0, 6), rule=total(ITEMS)),
        Score("cesd_exhausted", "Exhausted", options=YES_NO, rule=_EXHAUSTED),
    ],
)

# Earlier releases offered these rules as functions.
exhausted = _EXHAUSTED.as_function()
