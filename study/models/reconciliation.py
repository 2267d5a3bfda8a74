from django.db import models
from django.urls import reverse
from django.utils.translation import gettext as _

from core.models import Audited
from study.models.sites import Site
from study.models.staff import User


class Reconciliation(Audited):
    """The check of a restored study against a site's own records. The next restore opens it again.

    The one with no site is the check of the accounts that no PI answers for.
    """

    site = models.OneToOneField(Site, models.PROTECT, null=True, related_name="+")
    backup_made_at = models.DateTimeField()  # work done from then until the restore is gone
    restored_at = models.DateTimeField()
    # Where the site's codes and its allocation sequence end in the backup.
    last_number_in_backup = models.PositiveIntegerField(default=0)
    last_position_in_backup = models.PositiveIntegerField(default=0)
    # Of codes that were issued and then lost. Each is kept for the person who had it.
    lost_numbers = models.JSONField(default=list)
    allocated_codes = models.JSONField(default=list)  # those for which the sequence keeps a lost position
    given_up = models.JSONField(default=list)  # codes that the site does not expect to enter again
    finished_at = models.DateTimeField(null=True)
    finished_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    def __str__(self) -> str:
        return _("%(what)s after the restore") % {"what": self.site_id or _("Accounts")}

    def get_absolute_url(self) -> str:
        if self.site_id:
            return reverse("site-reconciliation", args=[self.site_id])
        return reverse("accounts-reconciliation")

    @property
    def last_number(self) -> int:
        """Of the last code that is known to have been issued before the restore."""
        return int(max([self.last_number_in_backup, *self.lost_numbers]))
