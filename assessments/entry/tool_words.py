"""The words that a form's scripts show, translated here so that they need no server."""

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from instruments.kit import dates, entry, items, numbers

NEEDED = gettext_noop("This is needed.")
NEEDED_OR_REASON = gettext_noop("Answer this, or give a reason under “No answer”.")

_WORDS = {
    **dates.PROBLEMS,
    "ambiguous": numbers.AMBIGUOUS,
    "not_a_number": numbers.NOT_A_NUMBER,
    "impossible": items.IMPOSSIBLE,
    "not_whole": items.NOT_WHOLE,
    "unusual": items.UNUSUAL,
    "too_long": items.TOO_LONG,
    "null_character": items.NULL_CHARACTER,
    "headless_row": entry.HEADLESS_ROW,
    "needed": NEEDED,
    "needed_or_reason": NEEDED_OR_REASON,
    "start": gettext_noop("Start"),
    "stop": gettext_noop("Stop"),
    "starts_in": gettext_noop("Starts in %(seconds)s s"),
    "done": gettext_noop("Done"),
    "enter_it": gettext_noop("Enter the full time"),
    "cancel_counts": gettext_noop("Throw away this time and its counts?"),
    "entered": gettext_noop("Entered"),
    "time_is_up": gettext_noop("Time is up"),
    "one_fewer": gettext_noop("%(label)s: one fewer"),
    "delay_idle": gettext_noop("A clock starts with the last tap in “%(label)s”."),
    "delay_running": gettext_noop("The clock is running. The reminder comes at %(from)s min."),
    "delay_ended": gettext_noop("The delay lasted %(minutes)s min."),
    "delay_enter": gettext_noop("Enter %(minutes)s min"),
    "delay_waiting": gettext_noop("%(what)s is due in %(left)s min."),
    "delay_due": gettext_noop("%(what)s is due now: %(minutes)s min have passed."),
    "delay_late": gettext_noop("%(what)s is late: %(minutes)s min have passed."),
    "delay_hand_back": gettext_noop("Please hand the tablet back to the assessor now."),
    "delay_open": gettext_noop("Open the form"),
    "delay_dismiss": gettext_noop("Dismiss"),
}


def tool_words() -> dict[str, str]:
    return {name: _(text) for name, text in _WORDS.items()}
