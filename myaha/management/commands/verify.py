from typing import Any

from django.core.management.base import CommandError

from myaha import startup, verification
from myaha.management import base


class Command(base.Command):
    help = (
        "Check the audit chains, stored rows against them, scores and decisions against answers, "
        "allocations and the identity store. Lists every fault by kind. Exit status 1 names the first."
    )

    def handle(self, *args: Any, **options: Any) -> None:
        startup.require_study()
        findings = verification.verify()
        self.stdout.write(str(findings))
        if findings.first:
            self.stdout.flush()
            raise CommandError(findings.first, returncode=1)
