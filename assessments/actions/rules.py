"""Bringing stored eligibility and frailty decisions to the current version of the rules."""

from assessments.casefile import Casefile
from assessments.consequences import reassess
from assessments.models import Visit
from core.audit import Trail
from screening.models import Decision
from screening.rules import versions
from screening.rules.verdict import Verdict
from study import locks
from study.models import User


def earlier_decisions(visit: Visit) -> list[Decision]:
    """Those of the visit's decisions that an earlier version of the rules made."""
    decisions = [visit.frailty, visit.screening]
    return [one for one in decisions if one and one.rules is not versions.CURRENT]


def fried_by_current_rules(visit: Visit) -> list[Verdict]:
    """The Fried criteria that the current rules decide otherwise than the visit's own. Nothing is stored."""
    if visit.frailty.rules is versions.CURRENT:
        return []
    casefile = Casefile.of_visit(visit.participant, visit.key)
    verdicts = versions.CURRENT.frailty(casefile.fried_facts(visit)).verdicts
    return [one for one in verdicts if one.result != visit.frailty.criteria.get(one.key)]


def apply_current_rules(trail: Trail, casefile: Casefile, visit: Visit, *, by: User, reason: str) -> bool:
    """Decide one visit again, with all that follows from it. False if it was on the current rules already.

    The caller has checked the user's rights and locked the participant. A locked visit is refused.
    The visit's signature stands unless its facts or results change.
    """
    decisions = earlier_decisions(visit)
    if not decisions:
        return False
    locks.require_open(casefile.participant, visit.key)
    for decision in decisions:
        trail.change(decision, "rules.applied", reason=reason, rules_version=versions.CURRENT.version)
    reassess(trail, casefile, [visit], by=by)
    return True
