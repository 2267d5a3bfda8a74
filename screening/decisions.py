"""Running the rules on the facts handed down from the forms, and keeping what they decide."""

from typing import Any

from django.urls import reverse
from django.utils.translation import gettext as _

from core.audit import Trail
from instruments.kit.values import Values, stored
from screening.models import Frailty, Review, Screening
from screening.rules import versions
from screening.rules.facts import MEDICATION
from study import alerts
from study.actions.deviations import open_deviation
from study.models import Deviation, Participant, SettingsVersion, User
from study.roles import RoleName


def eligibility_fields(screening: Screening, facts: Values, settings: SettingsVersion) -> dict[str, Any]:
    """What the screening should hold, given these facts."""
    rules = screening.rules
    kept = stored(rules.facts(facts))
    same_medication = all(kept.get(name) == screening.facts.get(name) for name in MEDICATION)
    review = screening.medication_review if same_medication else ""
    decided = rules.eligibility(facts, settings.values, medication_cleared=review == Review.APPROVED)
    return {
        "facts": kept,
        "settings": settings,
        "outcome": decided.outcome,
        "failed": decided.failed,
        "unknown": decided.unknown,
        "medication_review": review,
        "medication_note": screening.medication_note if same_medication else "",
    }


def decide_eligibility(
    trail: Trail,
    *,
    by: User,
    participant: Participant,
    screening: Screening,
    facts: Values,
    settings: SettingsVersion,
) -> None:
    failed_before, awaited = set(screening.failed), screening.awaits_medication_review
    trail.change(screening, "screening.decided", **eligibility_fields(screening, facts, settings))
    if not awaited:
        ask_for_medication_review(screening)
    allocated_on_it = screening.ended_on and not screening.failure_reason
    if allocated_on_it and (newly := set(screening.failed) - failed_before):
        labels = "; ".join(verdict.label for verdict in screening.explain().failing if verdict.key in newly)
        text = _("After a correction the participant fails: %(criteria)s. The allocation stands.")
        open_deviation(
            trail,
            by=by,
            participant=participant,
            kind=Deviation.Kind.INELIGIBLE_AFTER_ALLOCATION,
            description=text % {"criteria": labels},
            tell=True,
        )


def ask_for_medication_review(screening: Screening) -> None:
    if screening.awaits_medication_review:
        text = _("The medication of %(code)s is waiting for your review.")
        ask_supervisor(screening.participant_id, text, route="review-medication")


def ask_supervisor(code: str, text: str, *, route: str) -> None:
    participant = Participant.objects.get(code=code)
    alerts.send(
        RoleName.SUPERVISOR,
        site=participant.site_id,
        text=text % {"code": code},
        url=reverse(route, args=[code]),
        stand_in_url=participant.get_absolute_url(),
    )


def begin_frailty(trail: Trail, participant: Participant) -> Frailty:
    frailty = Frailty(participant=participant, rules_version=versions.CURRENT.version)
    return trail.create(frailty, "frailty.begun")


def frailty_fields(facts: Values, rules: versions.Rules = versions.CURRENT) -> dict[str, Any]:
    decided = rules.frailty(facts)
    return {
        "facts": stored(rules.facts(facts)),
        "criteria": decided.criteria,
        "count": decided.count,
        "frailty": decided.frailty,
    }


def decide_frailty(trail: Trail, frailty: Frailty, facts: Values) -> None:
    trail.change(frailty, "frailty.decided", **frailty_fields(facts, frailty.rules))
