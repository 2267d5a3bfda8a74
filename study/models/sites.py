from datetime import date
from zoneinfo import ZoneInfo

from django.db import models
from django.urls import reverse

from core import clock
from core.models import Audited


class Site(Audited):
    code = models.CharField(primary_key=True, max_length=5)
    name = models.CharField(max_length=100)
    time_zone = models.CharField(max_length=60)
    language = models.CharField(
        max_length=10, default="en"
    )  # its forms open in this language's wording packs
    ethics_committee = models.CharField(max_length=200, blank=True)
    ethics_reference = models.CharField(max_length=100, blank=True)
    ethics_approved_on = models.DateField(null=True)
    ethics_protocol_version = models.CharField(max_length=30, blank=True)
    ethics_protocol_date = models.DateField(null=True)
    ethics_documents = models.TextField(blank=True)
    ethics_expires_on = models.DateField(null=True)
    # What it runs on while an amendment awaits its approval. Ask `SettingsVersion.at_site`.
    held_settings = models.ForeignKey(
        "study.SettingsVersion", models.PROTECT, null=True, related_name="held_sites"
    )
    locks = models.JSONField(default=dict)  # see study/locks.py

    class Meta:
        ordering = ["code"]

    def __str__(self) -> str:
        return f"{self.name} ({self.code})"

    def get_absolute_url(self) -> str:
        return reverse("site", args=[self.code])

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    def today(self) -> date:
        return clock.now().astimezone(self.zone).date()
