"""Inclusion and exclusion criteria (protocol section 3 and appendix 4)."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from django.db import models
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from instruments import checklist, mmse
from instruments.kit import Item
from instruments.kit.numbers import write_against, write_number
from instruments.kit.values import Values
from screening.rules import fried
from screening.rules.fried import FrailtyClass, Fried
from screening.rules.verdict import Verdict
from study.settings import MmseMethod, Settings

YOUNGEST = 60
SYSTOLIC_FALL, DIASTOLIC_FALL = 30, 20
MIN_HVLT = 25
MAX_HADS = 14


class Outcome(models.TextChoices):
    INELIGIBLE = "ineligible", gettext_lazy("Ineligible")
    PENDING = "pending", gettext_lazy("Pending")
    NEEDS_REVIEW = "needs_review", gettext_lazy("Needs medical review")
    ELIGIBLE = "eligible", gettext_lazy("Eligible")


@dataclass(frozen=True)
class Eligibility:
    measured: list[Verdict]
    asked: list[Verdict]  # the checklist's yes/no criteria
    fried: Fried
    other_medication: int | None
    medication_cleared: bool

    @property
    def verdicts(self) -> list[Verdict]:
        return self.measured + self.asked

    @property
    def failing(self) -> list[Verdict]:
        return [verdict for verdict in self.verdicts if verdict.result is False]

    @property
    def failed(self) -> list[str]:
        return sorted(verdict.key for verdict in self.failing)

    @property
    def unknown(self) -> list[str]:
        unanswered = ["other_medication"] if self.other_medication is None else []
        return sorted([verdict.key for verdict in self.verdicts if verdict.result is None] + unanswered)

    @property
    def awaited_forms(self) -> set[str]:
        """The instruments that the unknown criteria depend on."""
        forms = {form for verdict in self.verdicts if verdict.result is None for form in verdict.forms}
        return forms | ({"checklist"} if self.other_medication is None else set())

    @property
    def outcome(self) -> Outcome:
        if self.failed:
            return Outcome.INELIGIBLE
        if self.unknown:
            return Outcome.PENDING
        if self.other_medication and not self.medication_cleared:
            return Outcome.NEEDS_REVIEW
        return Outcome.ELIGIBLE


def assess(facts: Values, settings: Settings, *, medication_cleared: bool = False) -> Eligibility:
    frailty = fried.assess(facts)
    measured = [
        age(facts),
        pre_frail(frailty),
        cognition(facts, settings),
        verbal_memory(facts),
        mood(facts, "hads_anxiety", _("Anxiety (HADS)")),
        mood(facts, "hads_depression", _("Depression (HADS)")),
        postural_hypotension(facts),
    ]
    return Eligibility(measured, list(_asked(facts)), frailty, facts["other_medication"], medication_cleared)


def _shown(value: Decimal | int | None) -> str:
    return "" if value is None else write_number(value)


def _or_more(limit: int) -> str:
    return _("%(limit)s or more") % {"limit": limit}


def age(facts: Values) -> Verdict:
    years = facts["age"]
    result = None if years is None else years >= YOUNGEST
    return Verdict("age", _("Age"), result, _shown(years), _or_more(YOUNGEST), _("Appendix 4"), ())


def _asked(facts: Values) -> Iterator[Verdict]:
    words = {1: _("Yes"), 0: _("No"), None: ""}
    table_1, table_3 = _("Table 1"), _("Table 3")

    def verdict(item: Item, wanted: int, section: str) -> Verdict:
        given = facts[item.name]
        result = None if given is None else given == wanted
        return Verdict(
            item.name, str(item.label), result, words[given], words[wanted], section, ("checklist",)
        )

    for item in (*checklist.ABILITIES, *checklist.ACCESS):
        yield verdict(item, 1, table_1)
    for item in checklist.CONDITIONS:
        yield verdict(item, 0, table_1 if item.name == "unstable_condition" else table_3)


def postural_hypotension(facts: Values) -> Verdict:
    falls = [
        facts[sitting] - facts[standing] if facts.has(sitting, standing) else None
        for sitting, standing in (("sbp_sitting", "sbp_standing"), ("dbp_sitting", "dbp_standing"))
    ]
    limits = (SYSTOLIC_FALL, DIASTOLIC_FALL)
    result: bool | None = None if None in falls else True
    if any(fall is not None and fall > limit for fall, limit in zip(falls, limits, strict=True)):
        result = False
    shown = " / ".join(_shown(fall) or "?" for fall in falls)
    return Verdict(
        "postural_hypotension",
        _("Fall in blood pressure on standing"),
        result,
        "" if falls == [None, None] else f"{shown} mmHg",
        _("At most %(systolic)s / %(diastolic)s mmHg") % {"systolic": limits[0], "diastolic": limits[1]},
        _("Table 3"),
        ("checklist",),
    )


def mmse_score(facts: Values, method: str) -> Decimal | None:
    adjusted: Decimal | None = mmse.adjusted(Values(facts, mmse_method=method))
    return adjusted


def mmse_cut_off(facts: Values, method: str, settings: Settings) -> int | None:
    years = facts["education_years"]
    if method != MmseMethod.EDUCATION:
        return settings.mmse_cutoff
    if years is None:
        return None
    return 24 if years > 12 else 23 if years >= 9 else 21


def mmse_passes(facts: Values, method: str, settings: Settings) -> bool | None:
    score, cut_off = mmse_score(facts, method), mmse_cut_off(facts, method, settings)
    return None if score is None or cut_off is None else score >= cut_off


def cognition(facts: Values, settings: Settings) -> Verdict:
    method = settings.mmse_method
    result, score = mmse_passes(facts, method, settings), mmse_score(facts, method)
    cut_off = mmse_cut_off(facts, method, settings)
    value = _shown(facts["mmse_total"])
    if method == MmseMethod.MUNGAS and score is not None:
        adjusted = write_against(score, 1, limit=cut_off)
        value = _("%(adjusted)s (raw %(raw)s)") % {"adjusted": adjusted, "raw": value}
    note = ""
    if result is not None:
        others = [
            f"“{other.label}”" for other in MmseMethod if mmse_passes(facts, other, settings) is (not result)
        ]
        if others:
            text = _("It would fail by: %(methods)s.") if result else _("It would pass by: %(methods)s.")
            note = _("The MMSE methods disagree here.") + " " + text % {"methods": ", ".join(others)}
    threshold = _("Depends on education") if cut_off is None else _or_more(cut_off)
    forms = ("mmse",) if method == MmseMethod.RAW else ("mmse", "checklist")
    return Verdict("mmse", _("Cognition (MMSE)"), result, value, threshold, _("Table 4"), forms, note)


def verbal_memory(facts: Values) -> Verdict:
    total = facts["hvlt_total"]
    result = None if total is None else total >= MIN_HVLT
    label = _("Verbal memory (HVLT)")
    return Verdict("hvlt", label, result, _shown(total), _or_more(MIN_HVLT), _("Table 4"), ("hvlt",))


def mood(facts: Values, name: str, label: str) -> Verdict:
    score = facts[name]
    result = None if score is None else score <= MAX_HADS
    threshold = _("%(limit)s or less") % {"limit": MAX_HADS}
    return Verdict(name, label, result, _shown(score), threshold, _("Table 4"), ("hads",))


def pre_frail(assessed: Fried) -> Verdict:
    frailty = assessed.frailty
    value = _("%(count)s of 5 met") % {"count": assessed.count}
    if assessed.unknown:
        value += ", " + _("%(count)s unknown") % {"count": len(assessed.unknown)}
    if frailty != FrailtyClass.UNDETERMINED:
        value = f"{frailty.label}: {value}"
    return Verdict(
        "pre_frail",
        _("Pre-frailty"),
        None if frailty == FrailtyClass.UNDETERMINED else frailty == FrailtyClass.PRE_FRAIL,
        value,
        _("1 or 2 Fried criteria"),
        _("Table 2"),
        tuple(dict.fromkeys(form for verdict in assessed.unknown for form in verdict.forms)),
    )
