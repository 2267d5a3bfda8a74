"""The plan that a participant's latest visit suggests. It is worked out when read."""

from dataclasses import dataclass
from typing import Any

from django.db.models import Exists, OuterRef, Q

from assessments.models import FINISHED, FormRecord, FormStatus, Visit
from instruments import sppb_expanded
from interventions import risk
from interventions.models import Plan
from interventions.programmes import Dose
from study.models import Arm, Participant, SettingsVersion, Status
from study.schedule import VisitKey

REVIEWED_AT = (VisitKey.BASELINE, VisitKey.MONTH_6, VisitKey.MONTH_12)


@dataclass(frozen=True)
class Review:
    visit: Visit
    readings: list[risk.Reading]
    settings: SettingsVersion
    unfinished: int  # forms of the visit

    @classmethod
    def latest(cls, participant: Participant) -> "Review | None":
        visit = participant.visits.filter(screening=None).select_related("frailty").last()
        if visit is None:
            return None
        scores: dict[str, Any] = {}
        finished = FormRecord.objects.filter(visit=visit, status__in=FINISHED).values_list("status", "scores")
        for status, one in finished:
            if status == FormStatus.COMPLETE:
                scores |= one
        lower_bounds = []
        if visit.sppb_form == sppb_expanded.KEY:
            scores |= sppb_expanded.as_classic(scores)
            lower_bounds = ["sppb_total"] if scores.get(sppb_expanded.LOWER_BOUND) else []
        # With a criterion unknown, a count of none is not yet a count of none.
        if visit.frailty.count or len(visit.frailty.criteria) == 5:
            scores["fried_count"] = visit.frailty.count
        settings = SettingsVersion.at_site(participant.site_id)
        readings = risk.readings(scores, settings.values.risk_thresholds, lower_bounds)
        return cls(visit, readings, settings, len(visit.forms) - len(finished))

    @property
    def risks(self) -> list[risk.Risk]:
        return risk.profile(self.readings)

    def proposal(self, current: Plan | None) -> dict[str, Dose]:
        return risk.proposal(self.risks, current.doses if current else {})


def receiving() -> Q:
    """A filter for the participants who have the intervention now."""
    has_it = Q(arm=Arm.INTERVENTION) | Q(crossover_on__isnull=False)
    return has_it & Q(status=Status.ENROLLED, left_intervention_on=None)


def plan_due() -> Q:
    """A filter for those whose latest visit has had no plan."""
    later = Visit.objects.filter(participant=OuterRef("participant"), pk__gt=OuterRef("pk"))
    planned = Plan.objects.filter(participant=OuterRef("participant"), visit=OuterRef("key"))
    visits = Visit.objects.filter(
        ~Exists(later), ~Exists(planned), participant=OuterRef("pk"), key__in=REVIEWED_AT
    )
    return receiving() & Q(Exists(visits))


def is_receiving(participant: Participant) -> bool:
    return participant.status == Status.ENROLLED and participant.has_intervention(participant.site.today())
