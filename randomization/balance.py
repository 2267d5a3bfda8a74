"""How alike the arms are at a site, and the coordinator's review of that (protocol section 4)."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import sqrt
from statistics import fmean, stdev

from django.utils.translation import gettext as _

from core import audit
from core.audit import Trail
from core.errors import Refused
from randomization.methods import Bands
from randomization.models import Allocation, BalanceReview
from study import alerts
from study.models import Arm, SettingsVersion, Sex, Site, User
from study.roles import Permission, RoleName

REVIEW_AT = 20


@dataclass(frozen=True)
class Row:
    label: str
    control: str
    intervention: str
    difference: float | None  # standardized, intervention less control


def standardized_difference(
    control: Sequence[float], intervention: Sequence[float], *, binary: bool = False
) -> float | None:
    """The difference in means over the root of the mean variance. None where that is undefined."""
    arms = (control, intervention)
    if min(map(len, arms)) < 2:
        return None
    spread = sqrt(fmean(fmean(arm) * (1 - fmean(arm)) if binary else stdev(arm) ** 2 for arm in arms))
    gap = fmean(intervention) - fmean(control)
    return gap / spread if spread else None if gap else 0.0


def table(allocations: Sequence[Allocation]) -> list[Row]:
    """From the factors as they were frozen. An unknown one is left out of its own rows."""
    control, intervention = ([one.factors for one in allocations if one.arm == arm] for arm in Arm)

    def mean(label: str, factor: str) -> Row:
        a, b = ([float(f[factor]) for f in arm if f[factor] is not None] for arm in (control, intervention))
        return Row(label, _mean(a), _mean(b), standardized_difference(a, b))

    def share(label: str, factor: str, band: str) -> Row:
        given = ([getattr(Bands.of(f), factor) for f in arm] for arm in (control, intervention))
        a, b = ([one == band for one in arm if one] for arm in given)
        return Row(label, _share(a), _share(b), standardized_difference(a, b, binary=True))

    return [
        Row(_("Allocated"), str(len(control)), str(len(intervention)), None),
        share(_("Women"), "sex", Sex.FEMALE),
        mean(_("Age, mean (SD)"), "age"),
        share(_("Aged 60 to 69"), "age", "60s"),
        share(_("Aged 70 to 79"), "age", "70s"),
        share(_("Aged 80 or more"), "age", "80_up"),
        mean(_("Years of education, mean (SD)"), "education_years"),
        share(_("Under 9 years"), "education", "under_9"),
        share(_("9 to 12 years"), "education", "9_to_12"),
        share(_("Over 12 years"), "education", "over_12"),
    ]


def _mean(values: Sequence[float]) -> str:
    if not values:
        return "—"
    return f"{fmean(values):.1f}" + (f" ({stdev(values):.1f})" if len(values) > 1 else "")


def _share(values: Sequence[bool]) -> str:
    return f"{sum(values)} ({fmean(values):.0%})" if values else "—"


def open_review(trail: Trail, site: Site) -> None:
    review = trail.create(BalanceReview(site=site, opened_at=trail.at), "balance_review.opened")
    text = _("%(site)s has allocated %(count)s participants. Review the balance between its arms.")
    alerts.send(
        RoleName.COORDINATOR,
        site=site.code,
        text=text % {"site": site, "count": REVIEW_AT},
        url=review.get_absolute_url(),
    )


def record_review(*, by: User, site: Site, advice: str) -> None:
    """Any change of method is made first, in the settings: the review notes the one in force."""
    by.access.require(Permission.CHANGE_SETTINGS)
    if not advice.strip():
        raise Refused(_("Say what you advise."), field="advice")
    with audit.trail(by) as trail:
        review = BalanceReview.objects.select_for_update().filter(site=site).first()
        if review is None or review.reviewed_at:
            raise Refused(_("This site has no balance review open."))
        trail.change(
            review,
            "balance_review.recorded",
            advice=advice.strip(),
            method=SettingsVersion.current().values.at(site.code).method,
            reviewed_at=trail.at,
            reviewed_by=by,
        )
        alerts.send(
            RoleName.PI,
            site=site.code,
            text=_("The coordinator has reviewed the balance between the arms at %(site)s.") % {"site": site},
            url=review.get_absolute_url(),
        )
