"""What the pages that edit settings share. They show the draft amendment's values, and add to it."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from assessments.amendments.actions import fingerprint, propose_settings
from core.pages import action_page
from study import protocol
from study.guards import StaffRequest
from study.models import SettingsVersion
from study.roles import Permission
from study.settings import Settings


class SettingsEditor:
    def __init__(self, request: StaffRequest) -> None:
        self._request = request
        self._may_change = request.user.access.can(Permission.CHANGE_SETTINGS)
        self._draft = protocol.draft() if self._may_change else None
        self.shown = self._version_to_show()

    def _version_to_show(self) -> SettingsVersion:
        """With a draft, it is never stored."""
        if not self._may_change:
            return SettingsVersion.for_staff(self._request.user)
        current = SettingsVersion.current()
        if self._draft is None:
            return current
        return SettingsVersion(number=current.number, stored=protocol.as_amended_by(self._draft).to_json())

    def page(
        self, form: forms.Form, values: Callable[[], Settings], *, then: str, done: str, **page: Any
    ) -> HttpResponse:
        """`values` reads the valid form. `then` names the route to go to, unless the draft has changed."""
        form.fields["draft_seen"] = forms.CharField(
            widget=forms.HiddenInput, required=False, initial=fingerprint(self._draft)
        )

        def save(based_on: int, reason: str, draft_seen: str, **_fields: Any) -> HttpResponse:
            draft = propose_settings(
                by=self._request.user,
                values=values(),
                based_on=based_on,
                reason=reason,
                draft_seen=draft_seen,
            )
            if draft is None:
                messages.success(self._request, done)
                return redirect(then)
            message = _("This change needs an amendment, so it is in the draft.")
            if SettingsVersion.current().number != based_on:
                message = _("Some changes need an amendment, so they are in the draft. The others are saved.")
            messages.success(self._request, message)
            return redirect(draft)

        return action_page(
            self._request,
            form,
            save,
            draft=self._draft,
            needs_amendment=self._may_change and protocol.changes_need_amendment(),
            some_sites_behind=bool(SettingsVersion.by_site().held),
            protocol_name=protocol.name_of(self.shown.values),
            **page,
        )
