from django import template
from django.utils.html import json_script
from django.utils.translation import gettext as _

from instruments.kit.dates import PROBLEMS

register = template.Library()


@register.simple_tag
def date_problems() -> str:
    """The server's words for a date that cannot be read, so that a page can say them with no network."""
    return json_script({name: _(text) for name, text in PROBLEMS.items()}, "date-problems")
