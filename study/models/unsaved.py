from datetime import datetime, timedelta

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext as _

import instruments
from core import clock
from core.templatetags.ui import moment
from study.models.participants import Participant
from study.models.staff import User
from study.schedule import VisitKey

_LEFT_AFTER = timedelta(minutes=30)  # with no tap, the form counts as left behind


class UnsavedChange(models.Model):
    """Someone has typed answers into a form that differ from the record, and has not saved them.

    The answers are in an autosave, which `assessments` keeps together with this row. The row lives here so
    that allocation and the locks can read it.
    """

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="unsaved_changes")
    visit = models.CharField(max_length=20, choices=VisitKey)
    instrument = models.CharField(max_length=40)
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    changed_at = models.DateTimeField()

    erased_with = "participant"
    form_is_finished = True  # unless the query says otherwise: see assessments.autosaves.showing

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return _("%(form)s, by %(name)s, %(time)s") % {
            "form": self.place,
            "name": self.author,
            "time": moment(self.site_time),
        }

    def get_absolute_url(self) -> str:
        return reverse("unsaved-changes", args=[self.participant_id], fragment=f"change-{self.pk}")

    @property
    def is_being_filled_in(self) -> bool:
        """Its author is at work on an unfinished form. That is ordinary, and is shown without a warning."""
        return not self.form_is_finished and clock.now() - self.changed_at < _LEFT_AFTER

    @property
    def form_url(self) -> str:
        return reverse("form", args=[self.participant_id, self.visit, self.instrument])

    @property
    def place(self) -> str:
        return f"{self.get_visit_display()} · {instruments.catalogue()[self.instrument].title}"

    @property
    def site_time(self) -> datetime:
        return self.changed_at.astimezone(self.participant.site.zone)
