from functools import lru_cache

from django.db import models

import instruments
from core.models import Audited
from instruments.kit.parameters import ParameterKind, Parameters, set_name
from study.models import User


def kinds() -> dict[str, ParameterKind]:
    every_version = (one for current in instruments.catalogue().values() for one in current.versions)
    return {kind.key: kind for one in every_version if (kind := one.parameters)}


class ParameterSet(Audited):
    """An uploaded file of scoring parameters. Its rows never change, and it is known by their hash."""

    digest = models.CharField(primary_key=True, max_length=64)
    kind = models.CharField(max_length=40)
    rows = models.JSONField()
    source = models.CharField(max_length=200)
    in_force = models.BooleanField(default=False)
    uploaded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    uploaded_at = models.DateTimeField()

    not_audited = ("rows",)  # they are licensed, and the hash vouches for them

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["kind"], condition=models.Q(in_force=True), name="one_set_in_force"
            )
        ]

    def __str__(self) -> str:
        return set_name(self.digest)


@lru_cache(maxsize=32)
def load(digest: str) -> Parameters:
    row = ParameterSet.objects.get(pk=digest)
    return Parameters.read(kinds()[row.kind], row.rows)
