"""Blank forms for paper backup: one instrument, or a visit's battery."""

from typing import Any

from django.conf import settings
from django.utils.translation import gettext as _

import instruments
from assessments.models import WordingPack
from core.errors import Refused
from exchange.documents.kind import Kind
from exchange.documents.paper import laid_out, variants
from instruments.kit.as_asked import as_asked
from instruments.kit.values import MISSING_REASONS
from study.models import Arm, SettingsVersion
from study.schedule import SCHEDULED, VisitKey


class BlankForms(Kind):
    key = "blank"
    template = "pdf/blank.html"
    takes = ("forms_of", "language", "group")  # `forms_of` is a visit or an instrument
    personal = False

    @property
    def visit(self) -> VisitKey | None:
        return VisitKey(self.options["forms_of"]) if self.options.get("forms_of") in SCHEDULED else None

    @property
    def language(self) -> str:
        return self.options.get("language", "en")

    def title(self) -> str:
        instrument = instruments.catalogue().get(self.options.get("forms_of", ""))
        if not (what := self.visit.label if self.visit else instrument and instrument.title):
            raise Refused(_("Choose a visit or an instrument."))
        if self.language not in dict(settings.LANGUAGES):
            raise Refused(_("That is not a language that the app knows."), field="language")
        if self.options.get("group", Arm.INTERVENTION) not in Arm.values:
            raise Refused(_("That is not one of the trial's groups."), field="group")
        return _("Blank forms: %(what)s") % {"what": what}

    def file_name(self) -> str:
        return f"blank-{self.options['forms_of']}-{self.language}"

    def context(self) -> dict[str, Any]:
        keys, presets = [self.options["forms_of"]], {}
        if self.visit:
            schedule = SettingsVersion.for_staff(self.by).values.schedule
            keys = schedule.battery(self.visit, with_intervention=self.options.get("group") != Arm.CONTROL)
            presets = schedule.presets(self.visit)
        packs = {p.instrument: p for p in WordingPack.objects.filter(in_force=True, language=self.language)}
        forms = []
        for key in keys:
            pack = packs.get(key)
            worded = as_asked(pack.declaration if pack else instruments.catalogue()[key], {}, {})
            for variant in variants(worded, presets):
                forms.append({"instrument": worded, "pack": pack, "sections": laid_out(worded, variant)})
        reasons = ", ".join(_(label).lower() for label in MISSING_REASONS.values())
        right_to_left = self.language.split("-")[0] in settings.LANGUAGES_BIDI
        return {
            "forms": forms,
            "right_to_left": right_to_left,
            "visit": self.visit and self.visit.label,
            "reasons": reasons,
        }
