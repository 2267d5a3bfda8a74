"""What a kind of document declares. A subclass in a module of `kinds` is found automatically."""

import pkgutil
from collections.abc import Mapping
from functools import cache
from importlib import import_module
from typing import Any, ClassVar

from django.conf import settings
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.translation import gettext as _

from core import clock
from core.errors import Refused
from core.pages import Page
from core.pdf import Typeset
from study.models import Participant, SettingsVersion, User
from study.roles import Permission


class Kind:
    key: ClassVar[str]
    template: ClassVar[str]  # extends pdf/base.html
    takes: ClassVar[tuple[str, ...]] = ()  # the names of its options, which are all text
    needs: ClassVar[Permission] = Permission.VIEW_PARTICIPANTS
    personal: ClassVar[bool] = True  # about one participant, and so stored encrypted

    def __init__(self, by: User, participant: Participant | None, options: Mapping[str, str]) -> None:
        self.by, self.about = by, participant
        self.options = {name: options[name] for name in self.takes if options.get(name)}

    @property
    def participant(self) -> Participant:
        assert self.about is not None
        return self.about

    def is_allowed(self) -> bool:
        """Asked when the document is ordered, when it is made and at each download."""
        if self.personal:
            return self.by.access.can(self.needs, self.participant.site_id)
        return self.by.access.anywhere(self.needs)

    def title(self) -> str:
        """Raises Refused if there can be no such document. Never holds an identity."""
        raise NotImplementedError

    def context(self) -> dict[str, Any]:
        raise NotImplementedError

    def back(self) -> Page | None:
        """Where the progress page leads back to. Whoever is allowed must be able to open it."""
        return self.about

    def file_name(self) -> str:
        code = [self.about.code] if self.about else []
        return "-".join([*code, self.key, *self.options.values()])

    def assembled(self, made: Typeset) -> Typeset:
        """The whole file, for a kind that has pages besides those of its template."""
        return made

    def _settings(self) -> SettingsVersion:
        if self.about:
            return SettingsVersion.at_site(self.about.site_id)
        return SettingsVersion.for_staff(self.by)

    def html(self) -> str:
        with timezone.override(self.about.site.zone if self.about else None):
            page = {
                "title": self.title(),
                "participant": self.about,
                "study": self._settings().values,
                "made_by": self.by,
                "made_at": clock.now(),
            }
            return render_to_string(self.template, page | self.context())


@cache
def _kinds() -> dict[str, type[Kind]]:
    package = import_module("exchange.documents.kinds")
    modules = [import_module(f"{package.__name__}.{m.name}") for m in pkgutil.iter_modules(package.__path__)]
    modules += map(import_module, settings.MYAHA_DOCUMENT_MODULES)
    declared = (value for module in modules for value in vars(module).values() if isinstance(value, type))
    return {one.key: one for one in declared if issubclass(one, Kind) and one is not Kind}


def kind_of(key: str, by: User, participant: Participant | None, options: Mapping[str, str]) -> Kind:
    if key not in _kinds():
        raise Refused(_("There is no such kind of document."))
    kind = _kinds()[key]
    if kind.personal and participant is None:
        raise Refused(_("Say which participant the document is about."))
    return kind(by, participant if kind.personal else None, options)
