"""What a restore does to the study of a test, without the backup file."""

from contextlib import contextmanager

from django.db import transaction

from core import clock
from dashboards.reconciliation.actions import finish_site
from myaha.backups import after_restore
from study.models import User


@contextmanager
def lost_in_a_restore(trial, **options):
    """The backup is made as the block begins, and restored as it ends."""
    made_at = clock.now()
    with transaction.atomic():
        yield
        transaction.set_rollback(True)
    after_restore.record(backup_made_at=made_at, **options)
    for user in vars(trial).values():
        if isinstance(user, User):
            user.refresh_from_db()


def restore(trial, **options):
    with lost_in_a_restore(trial, **options):
        pass


def reconcile(trial, last_number, allocated=(), **more):
    finish_site(by=trial.pi, site=trial.site, last_number=last_number, allocated=allocated, **more)
