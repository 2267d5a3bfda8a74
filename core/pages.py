"""What views share: the flow of an action's page, ways back, long lists and downloads."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

from django import forms
from django.contrib import messages
from django.core import paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.html import format_html
from django.utils.http import content_disposition_header
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _

from core import outbox
from core.errors import Refused, Unconfirmed
from core.forms import PartialDateField

PAGE_SIZE = 50

_TYPED_FIELDS = (forms.CharField, forms.DateField, PartialDateField)


class Page(Protocol):
    """Somewhere to go back to. Its `str` labels the link."""

    def get_absolute_url(self) -> str: ...


@dataclass(frozen=True)
class Link:
    """A `Page` that is no model's own."""

    label: str
    url: str

    def __str__(self) -> str:
        return self.label

    def get_absolute_url(self) -> str:
        return self.url


def with_link(message: str, onward: Link) -> SafeString:
    """For a message on a page that does not itself lead on."""
    return format_html('{} <a href="{}">{}</a>', message, onward.url, onward.label)


def page_of(request: HttpRequest, rows: Any, size: int = PAGE_SIZE) -> paginator.Page[Any]:
    """The part of a long list that was asked for. parts/pages.html links to the others."""
    return paginator.Paginator(rows, size).get_page(request.GET.get("page"))


def whole_number(sent: str | None, *, digits: int) -> int:
    """A number from an address or a hidden input. Anything else, or a longer one, is 0."""
    return int(sent) if sent and sent.isdecimal() and len(sent) <= digits else 0


def download_headers(file_name: str) -> dict[str, str | None]:
    return {"Content-Disposition": content_disposition_header(True, file_name)}


def posted(request: HttpRequest) -> Any:
    """The data to bind a form to: None unless the page was submitted."""
    return request.POST if request.method == "POST" else None


def turn_back(request: HttpRequest, to: Page, why: str) -> HttpResponse:
    """For a page that no longer applies, reached by an old link or a second tap."""
    messages.warning(request, why)
    return redirect(to.get_absolute_url())


def action_page(
    request: HttpRequest,
    form: forms.Form,
    act: Callable[..., object],
    *,
    back: Page | None = None,
    done: str = "",
    template: str = "action.html",
    **context: Any,
) -> HttpResponse:
    """Show the form and, once it is valid, call `act` with its data.

    A refusal returns to the filled-in form, and so does a preview. Otherwise the user goes `back`,
    told that it is `done`, unless `act` gives a response of its own.
    """
    if form.is_valid():
        try:
            result = act(**form.cleaned_data)
        except Unconfirmed as unconfirmed:
            context["unconfirmed"] = unconfirmed
        except Refused as refusal:
            form.add_error(refusal.field if refusal.field in form.fields else None, str(refusal))
        else:
            if done:
                messages.success(request, done)
            if isinstance(result, HttpResponse):
                return result
            return redirect(back.get_absolute_url() if back else "home")
    for name, field in form.fields.items():
        if field.label and not field.required and isinstance(field, _TYPED_FIELDS):
            field.label = _("%(label)s (optional)") % {"label": field.label}
            form[name].label = field.label  # a form that was checked has already copied its labels
    response = render(request, template, {"form": form, "back": back, **context})
    return outbox.reject(response, next((str(errors[0]) for errors in form.errors.values()), ""))
