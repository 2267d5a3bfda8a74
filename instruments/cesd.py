"""The two exhaustion items of the CES-D (Radloff 1977; protocol 6.6.4 and appendix 9)."""

from instruments.kit import YES_NO, Instrument, Score, Section, Values, numbered, options, total

# Stored 0–3 as in Table 2. Appendix 9 prints 1–4 for the same answers, so only labels are ever shown.
DAYS = options(0, "Less than 1 day", "1–2 days", "3–4 days", "5–7 days")
ITEMS = numbered("cesd", DAYS, "Everything took effort", "Unable to get going")


def exhausted(values: Values) -> int | None:
    given = [values[item.name] for item in ITEMS if values.has(item.name)]
    if any(answer >= 2 for answer in given):
        return 1
    return 0 if len(given) == len(ITEMS) else None


CESD = Instrument(
    key="cesd",
    title="Exhaustion (CES-D)",
    citation="Radloff 1977, items 7 and 20",
    rights="Public domain",
    self_completed=True,
    sections=[Section("The past week", ITEMS, directions="On how many days did the participant feel this?")],
    scores=[
        Score("cesd_total", "CES-D total", range=(0, 6), rule=total(ITEMS)),
        Score("cesd_exhausted", "Exhausted", options=YES_NO, rule=exhausted),
    ],
)
