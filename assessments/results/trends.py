"""A participant's main scores from visit to visit, each with the cut-off that the protocol gives it."""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal

from django.utils.translation import gettext as _

from assessments.casefile import Casefile
from assessments.models import Visit
from core.charts import Amount, LineChart, Point
from instruments import ipaq, sppb_expanded
from instruments.kit.values import Values
from screening.rules import eligibility, facts, fried
from study.schedule import FOLLOW_UP_MONTHS, STUDY_VISITS, VisitKey

CHARTED = frozenset({"sppb", "sppb_expanded", "abc", "mmse", "hvlt", "hads", "mna", "whoqol"})
Reading = Callable[[Visit], Amount | None]


def columns(casefile: Casefile) -> dict[str, Visit | None]:
    """The visit behind each point of a chart, by its label."""
    screened = [visit for visit in casefile.visits.values() if visit.screening_id]
    found = {_("Screen"): screened[-1] if screened else None}
    for key in STUDY_VISITS:
        label = (
            _("Baseline")
            if key == VisitKey.BASELINE
            else _("%(months)s mo") % {"months": FOLLOW_UP_MONTHS[key]}
        )
        found[label] = casefile.visits.get(key)
    return found


def _lowest_mmse(screened: Visit) -> int | None:
    assert screened.screening
    settings = screened.settings.values
    return eligibility.mmse_cut_off(facts.load(screened.screening.facts), settings.mmse_method, settings)


def charts(casefile: Casefile) -> list[LineChart]:
    return list(by_measure(casefile).values())


def by_measure(casefile: Casefile) -> dict[str, LineChart]:
    screened = [visit for visit in casefile.visits.values() if visit.screening_id]
    visits = columns(casefile)

    def chart(
        title: str, value: Reading, cut_off: Reading | int | None = None, caption: str = "", places: int = 1
    ) -> LineChart:
        points = []
        for label, visit in visits.items():
            limit = (cut_off(visit) if visit else None) if callable(cut_off) else cut_off
            points.append(Point(label, value(visit) if visit else None, limit))
        return LineChart(title, points, caption, places)

    def fact(read: Callable[[Values], Amount | None]) -> Reading:
        return lambda visit: read(facts.load(visit.frailty.facts))

    def score(instrument: str, name: str) -> Reading:
        def read(visit: Visit) -> Decimal | None:
            record = casefile.records[visit.key].get(instrument)
            return Decimal(record.scores[name]) if record and name in record.scores else None

        return read

    def sppb_total(visit: Visit) -> Amount | None:
        return score(visit.sppb_form, f"{visit.sppb_form}_total")(visit)

    def is_lower_bound(visit: Visit | None) -> bool:
        if visit is None or sppb_total(visit) is None:
            return False
        return bool(score(visit.sppb_form, sppb_expanded.LOWER_BOUND)(visit))

    at_least = tuple(label for label, visit in visits.items() if is_lower_bound(visit))
    sppb = chart(_("SPPB"), sppb_total, caption=_("+ is a lower bound: no tandem stand") if at_least else "")
    lowest_mmse = _lowest_mmse(screened[-1]) if screened else None
    too_low, too_high = _("Below the line excludes at screening"), _("Above the line excludes at screening")
    every = {
        "grip": chart(
            _("Grip, kg"),
            fact(lambda f: f["grip_kg"]),
            fact(fried.grip_cut_off),
            _("Weak at or below the line"),
        ),
        "walk": chart(
            _("4 m walk, s"),
            fact(fried.seconds_for_4_m),
            fact(fried.walk_cut_off),
            _("Slow at or above the line"),
            2,
        ),
        "weight": chart(
            _("Weight, kg"),
            fact(lambda f: f["weight_kg"]),
            fact(fried.weight_cut_off),
            _("The line is 5% below the reference weight"),
        ),
        "activity": chart(
            _("Activity, kcal a week"),
            fact(ipaq.kcal),
            fried.LOW_ACTIVITY_KCAL[casefile.participant.sex],
            _("Low below the line"),
            0,
        ),
        "sppb": replace(sppb, lower_bounds=at_least),
        "sppb_expanded": chart(
            _("Expanded SPPB, 0 to 3 (provisional)"), score("sppb_expanded", "sppb_expanded_score"), places=2
        ),
        "abc": chart(
            _("Balance confidence (ABC)"), score("abc", "abc_mean"), 67, _("Risk of falls below the line")
        ),
        "mmse": chart(_("Adjusted MMSE"), score("mmse", "mmse_adjusted"), lowest_mmse, too_low),
        "hvlt": chart(_("Verbal memory (HVLT)"), score("hvlt", "hvlt_total"), eligibility.MIN_HVLT, too_low),
        "anxiety": chart(_("Anxiety (HADS)"), score("hads", "hads_anxiety"), eligibility.MAX_HADS, too_high),
        "depression": chart(
            _("Depression (HADS)"), score("hads", "hads_depression"), eligibility.MAX_HADS, too_high
        ),
        "mna": chart(_("Nutrition (MNA)"), score("mna", "mna_total"), 11, _("Refer at or below the line")),
        "whoqol": chart(_("Quality of life (WHOQOL-OLD)"), score("whoqol", "whoqol_total")),
    }
    return {key: one for key, one in every.items() if one.has_values}
