"""Classes, group activities and support groups. Their dates and times are the site's."""

from django.db import models
from django.urls import reverse
from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext_lazy as _

from core.models import Audited
from interventions.programmes import Programme
from study.models import ParticipantRow, Site

TO_AN_INSTRUCTOR = 5  # the protocol's section 7.1.2


class Topic(models.TextChoices):
    """The protocol's examples in section 7.3, and a few like them."""

    EXERCISE = "exercise", _("Exercising together")
    WALKS = "walks", _("Walks")
    COOKING = "cooking", _("Cooking")
    OUTINGS = "outings", _("Outings and museums")
    GAMES = "games", _("Cards and games")
    ARTS = "arts", _("Music, arts and crafts")
    BEREAVEMENT = "bereavement", _("Losing someone close")
    CANCER = "cancer", _("Living with cancer")
    ILLNESS = "illness", _("Living with another illness")
    CARING = "caring", _("Caring for someone")


SUPPORT_TOPICS = (Topic.BEREAVEMENT, Topic.CANCER, Topic.ILLNESS, Topic.CARING)
ACTIVITY_TOPICS = tuple(topic for topic in Topic if topic not in SUPPORT_TOPICS)


class Interest(ParticipantRow):
    topic = models.CharField(max_length=20, choices=Topic)
    dropped = models.BooleanField(default=False)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["participant", "topic"], name="one_interest_a_topic")]


class FameClass(Audited):
    site = models.ForeignKey(Site, models.PROTECT, related_name="+")
    title = models.CharField(max_length=100)
    place = models.CharField(max_length=200)
    weekday = models.PositiveSmallIntegerField(choices=WEEKDAYS)
    time = models.TimeField()
    minutes = models.PositiveSmallIntegerField()
    instructors = models.PositiveSmallIntegerField()
    ended = models.BooleanField(default=False)

    class Meta:
        ordering = ["ended", "weekday", "time", "pk"]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("class", args=[self.site_id, self.pk])

    @property
    def places(self) -> int:
        return TO_AN_INSTRUCTOR * self.instructors


class Member(ParticipantRow):
    fame_class = models.ForeignKey(FameClass, models.PROTECT, related_name="members")
    left = models.BooleanField(default=False)

    class Meta:
        ordering = ["participant__number"]
        constraints = [
            models.UniqueConstraint(fields=["participant"], condition=models.Q(left=False), name="one_class")
        ]


class Meeting(Audited):
    """An event on a topic, which staff post; or one day of a class, which its register makes."""

    site = models.ForeignKey(Site, models.PROTECT, related_name="+")
    fame_class = models.ForeignKey(FameClass, models.PROTECT, null=True, related_name="meetings")
    topic = models.CharField(max_length=20, choices=Topic, blank=True)
    title = models.CharField(max_length=100)
    place = models.CharField(max_length=200)
    details = models.TextField(blank=True)
    date = models.DateField()
    time = models.TimeField()
    minutes = models.PositiveSmallIntegerField()
    places = models.PositiveSmallIntegerField(null=True)  # an event's; empty for no limit
    instructors = models.PositiveSmallIntegerField(null=True)  # at a class that day
    cancelled = models.BooleanField(default=False)
    moves = models.PositiveSmallIntegerField(default=0)  # changes of its day, time or place
    registers = models.PositiveSmallIntegerField(default=0)  # times that attendance was saved

    class Meta:
        ordering = ["date", "time", "pk"]
        constraints = [models.UniqueConstraint(fields=["fame_class", "date"], name="one_register_a_day")]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        if self.fame_class_id:
            return reverse("class", args=[self.site_id, self.fame_class_id])
        return reverse("meeting", args=[self.site_id, self.pk])

    @property
    def programme(self) -> Programme:
        if self.fame_class_id:
            return Programme.FAME
        return Programme.SUPPORT if self.topic in SUPPORT_TOPICS else Programme.ACTIVITIES

    @property
    def is_physical(self) -> bool:
        """Not for someone whose exercise is paused."""
        return bool(self.fame_class_id) or self.topic in (Topic.EXERCISE, Topic.WALKS)


class Seat(ParticipantRow):
    meeting = models.ForeignKey(Meeting, models.PROTECT, related_name="seats")
    joined = models.BooleanField(default=False)
    moves = models.PositiveSmallIntegerField(default=0)  # the meeting's, when they joined
    came = models.BooleanField(default=False)

    class Meta:
        ordering = ["participant__number"]
        constraints = [models.UniqueConstraint(fields=["participant", "meeting"], name="one_seat_a_meeting")]
