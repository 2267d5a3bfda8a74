from django.db import models

from core.models import Audited
from study.models import User


class RegisteredInstrument(Audited):
    """One version of an instrument that lives in the study's database. It never changes."""

    number = models.PositiveIntegerField(primary_key=True)  # from 1, in the order of registering, with no gap
    key = models.CharField(max_length=40)
    version = models.PositiveSmallIntegerField()
    change = models.TextField(blank=True)  # since the version before
    reader = models.CharField(max_length=200)  # the dotted path of the function that reads `definition`
    definition = models.TextField()  # JSON as text, since PostgreSQL would put its keys in another order
    registered_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    registered_at = models.DateTimeField()

    append_only = True

    class Meta:
        constraints = [models.UniqueConstraint(fields=["key", "version"], name="one_definition_a_version")]

    def __str__(self) -> str:
        return f"{self.key}, version {self.version}"
