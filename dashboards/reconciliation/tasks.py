"""What a restore leaves on each person's Home page."""

from django.db.models import Exists, OuterRef
from django.utils.translation import gettext as _

from dashboards.next_step import Step
from dashboards.reconciliation import actions
from randomization import lost
from randomization.models import Allocation, LostAllocation
from safety import unmatched
from study import reconciliation as restored
from study.access import Access
from study.models import Reconciliation, Site
from study.roles import Permission


def waiting_for(access: Access) -> list[Step]:
    steps, with_their_pi = [], []
    entered = Allocation.objects.filter(site=OuterRef("site"), position=OuterRef("position"))
    kept = LostAllocation.objects.filter(~Exists(entered), site=OuterRef("site"), voided=False)
    found = Reconciliation.objects.annotate(keeps_positions=Exists(kept))
    for reconciliation in found.select_related("site").order_by("pk"):
        if event_step := _event_step(access, reconciliation):
            steps.append(event_step)
        has_losses = reconciliation.lost_numbers or reconciliation.keeps_positions
        if not reconciliation.finished_at:
            step = _open_step(access, reconciliation)
        elif reconciliation.site and has_losses:
            step = _lost_step(access, reconciliation.site, reconciliation)
        else:
            step = None
        if step:
            steps.append(step)
        elif reconciliation.site_id and not reconciliation.finished_at:
            with_their_pi.append(reconciliation.site_id)
    if with_their_pi and access.can(Permission.CHANGE_SETTINGS):
        title = _("Registration and allocation are on hold at %(sites)s") % {
            "sites": ", ".join(with_their_pi)
        }
        steps.append(Step("wait", title, _("Each site's PI must check its records after the restore.")))
    return steps


def _event_step(access: Access, reconciliation: Reconciliation) -> Step | None:
    """Its notice is read once, and no countdown runs until the event is in the record."""
    site = reconciliation.site_id
    if not site:
        return None
    duties = (Permission.DELEGATE, Permission.REVIEW_MEDICALLY, Permission.CHANGE_SETTINGS)
    if not any(access.can(duty, site) for duty in duties):
        return None
    codes = unmatched.still_missing(reconciliation)
    if not codes:
        return None
    title = _("An adverse event is on a tablet, and not in the record: %(codes)s") % {
        "codes": ", ".join(codes)
    }
    text = _(
        "The restore lost this person. The site enters their registration and consent again, then sends the "
        "event from “On this tablet”. If it is serious, the 24 hours are already running."
    )
    return Step("bad", title, text)


def _open_step(access: Access, reconciliation: Reconciliation) -> Step | None:
    site, url = reconciliation.site, reconciliation.get_absolute_url()
    is_mine = actions.may_answer(access, reconciliation)
    if site is None and is_mine:
        text = _("Accounts that were closed after the backup are open again.")
        return Step("warn", _("Check the accounts after the restore"), text, _("Check"), url)
    if site is None:
        return None
    if is_mine:
        title = _("%(site)s: check the records after the restore") % {"site": site}
        text = _("Nobody can be registered or allocated there until this is done.")
        return Step("warn", title, text, _("Check"), url)
    if access.can(Permission.REGISTER, site.code):
        title = _("%(site)s: registration and allocation are on hold") % {"site": site}
        text = _("Forms and adverse events can be entered as usual.")
        return Step("wait", title, f"{restored.why_held(reconciliation)} {text}")
    return None


def _lost_step(access: Access, site: Site, reconciliation: Reconciliation) -> Step | None:
    url = reconciliation.get_absolute_url()
    differing = lost.awaited(site, reconciliation).filter(accepted=False).exclude(differing_arm="")
    if access.can(Permission.CHANGE_SETTINGS) and differing.exists():
        title = _("%(site)s: a lost allocation does not agree with the sequence") % {"site": site}
        return Step("warn", title, "", _("Check"), url)
    if not access.can(Permission.REGISTER, site.code):
        return None
    codes = [
        code for code in actions.not_entered(site, reconciliation) if code not in reconciliation.given_up
    ]
    if not codes:
        return None
    title = _("%(site)s: lost in the restore, and still to enter again") % {"site": site}
    if actions.may_answer(access, reconciliation):
        return Step("info", title, ", ".join(codes), _("Open"), url)
    return Step("info", title, ", ".join(codes))
