from django.db import models

from assessments.models.records import WordingPack
from study.models import Participant
from study.schedule import VisitKey


class HomeAnswers(models.Model):
    """A participant's scratch copy of a questionnaire. It can be older than its visit, so it has the key."""

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="home_answers")
    visit = models.CharField(max_length=20, choices=VisitKey)
    instrument = models.CharField(max_length=40)
    instrument_version = models.PositiveSmallIntegerField(null=True)  # as it was asked; empty means 1
    answers = models.JSONField(default=dict)  # as typed
    confirmed = models.JSONField(default=list)
    wording = models.ForeignKey(WordingPack, models.PROTECT, null=True, related_name="+")
    follows = models.PositiveIntegerField(default=0)  # the last revision by staff that these answers include
    date = models.DateField()  # of the last answer
    finished = models.BooleanField(default=False)

    erased_with = "participant"

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["participant", "visit", "instrument"], name="one_copy_at_home")
        ]
