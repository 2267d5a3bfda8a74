"""A visit on paper: its decisions, and each form in the words in which it was asked."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from django.template.loader import render_to_string
from django.utils.translation import gettext as _

import instruments
from assessments.casefile import Casefile
from assessments.entry.adaptive_steps import steps_of
from assessments.history import shown_answer, shown_status
from assessments.models import FormRecord, FormStatus, Revision, Visit
from assessments.models.records import in_words
from assessments.recordings.plots import Plot, plots_of
from exchange.documents.facts import Run, runs, shown
from instruments.kit import Choice, Instrument, Item, Section
from instruments.kit.as_asked import as_asked
from instruments.kit.items import label_text


@dataclass(frozen=True)
class PrintedForm:
    title: str
    standing: str
    sections: list[tuple[str, list[Run]]] = field(default_factory=list)
    scores: list[Run] = field(default_factory=list)
    plots: dict[int, Plot] = field(default_factory=dict)


def visit_html(
    casefile: Casefile, visit: Visit, *, new_page: bool = True, only: list[str] | None = None
) -> str:
    records = casefile.records[visit.key]
    saves = Revision.objects.filter(record__visit=visit).select_related("saved_by").defer("content")
    last = {save.record_id: save for save in saves.order_by("number")}
    forms = [
        _printed(records[key], last[records[key].pk])
        if key in records
        else PrintedForm(instruments.catalogue()[key].title, _("Not started"))
        for key in only or visit.forms
    ]
    page = {"visit": visit, "fried": visit.frailty.explain(), "forms": forms, "new_page": new_page}
    return render_to_string("pdf/parts/visit.html", page)


def _printed(record: FormRecord, save: Revision) -> PrintedForm:
    worded = in_words(record.declaration, record.wording)
    standing = [
        shown_status({"status": record.status, "not_done_reason": record.not_done_reason}),
        _("given on %(date)s") % {"date": shown(record.date)} if record.date else "",
        _("wording: %(pack)s") % {"pack": record.wording} if record.wording else "",
        _("saved %(at)s by %(name)s") % {"at": shown(save.saved_at), "name": save.author},
    ]
    if len(instruments.versions(record.instrument)) > 1:
        standing.insert(1, _("version %(number)s of the form") % {"number": record.instrument_version})
    if record.status == FormStatus.NOT_DONE:
        return PrintedForm(worded.title, " · ".join(filter(None, standing)))
    asked = as_asked(worded, record.answers, record.missing)
    sections = [(s.title, runs(_answers(s, record), answers=True)) for s in asked.sections]
    if steps := steps_of(record, worded):
        title = (
            _("Theta after each step") if record.parameters_id else _("Theta after each step (provisional)")
        )
        estimates = ((step.item, step.theta and _("%(theta)s, SE %(se)s") % step._asdict()) for step in steps)
        sections.append((title, runs(estimates, answers=True)))
    return PrintedForm(
        worded.title,
        " · ".join(filter(None, standing)),
        [section for section in sections if section[1]],
        runs(_scores(worded, record), answers=True),
        plots_of(record),
    )


def _answers(section: Section, record: FormRecord) -> Iterator[tuple[str, str]]:
    """Skipped items and unused rows of a list are left out. A question that is merely blank is shown."""
    content = {"answers": record.answers, "missing": record.missing}
    for item in section.items:
        answer = shown_answer(item, content)
        if answer or not (item.name in record.skipped or item.row):
            yield _label(item, record), answer + (_(" (confirmed)") if item.name in record.confirmed else "")


def _label(item: Item, record: FormRecord) -> str:
    if isinstance(item, Choice) and item.poles:
        ends = zip(item.poles, (item.options[0], item.options[-1]), strict=True)
        return " – ".join(f"{word} ({option.label})" for word, option in ends)
    label = label_text(item.label, record.answers)
    return f"{item.row.noun} {item.row.number}: {label}" if item.row else label


def _scores(instrument: Instrument, record: FormRecord) -> list[tuple[str, str]]:
    values = instrument.load_scores(record.scores)
    return [
        (s.title(uploaded=bool(record.parameters_id)), s.show(values[s.name]) if s.name in values else "")
        for s in instrument.results
    ]
