"""Gives each stored autosave its key, and an unsaved change if it differs from its form.

Answers are compared as text, without the instruments, which may change. In doubt, it counts as a change.
"""

from datetime import UTC, datetime
from typing import Any
from uuid import UUID

from django.db import migrations
from django.utils import timezone

NOT_ANSWERS = {"base_revision", "save_key", "intent", "version", "wording", "reason", "form_date", "not_done"}


def _typed_answers(inputs: list[list[str]]) -> set[tuple[str, str]]:
    return {
        (name, value.replace("\r\n", "\n").strip())
        for name, value in inputs
        if value.strip() and name not in NOT_ANSWERS and not name.endswith("__confirm")
    }


def _saved_answers(record: Any) -> set[tuple[str, str]]:
    pairs = {(f"{name}__missing", reason) for name, reason in record.missing.items()}
    for name, answer in record.answers.items():
        values = (answer or ["none"]) if isinstance(answer, list) else [answer]
        pairs |= {(name, str(value)) for value in values}
    return pairs


def _differs(autosave: Any, record: Any) -> bool:
    given = dict(autosave.inputs)
    if record is None:
        return bool(_typed_answers(autosave.inputs) or given.get("not_done"))
    saved_date = (record.date or autosave.visit.date).isoformat()
    return bool(
        _typed_answers(autosave.inputs) != _saved_answers(record)
        or given.get("form_date", saved_date) != saved_date
        or given.get("not_done", record.not_done_reason) != record.not_done_reason
    )


def _key_of(autosave: Any) -> UUID | None:
    try:
        return UUID(dict(autosave.inputs).get("save_key", ""))
    except ValueError:
        return None


def find_unsaved_changes(apps: Any, schema_editor: Any) -> None:
    alias = schema_editor.connection.alias
    autosaves = apps.get_model("assessments", "Autosave").objects.using(alias)
    records = apps.get_model("assessments", "FormRecord").objects.using(alias)
    changes = apps.get_model("study", "UnsavedChange").objects.using(alias)
    for autosave in autosaves.select_related("visit").order_by("pk"):
        autosave.key = _key_of(autosave)
        record = records.filter(visit=autosave.visit, instrument=autosave.instrument).first()
        if _differs(autosave, record):
            seconds = min(
                autosave.typed_at / 1000, timezone.now().timestamp()
            )  # a tablet's clock can be fast
            autosave.change = changes.create(
                participant_id=autosave.visit.participant_id,
                visit=autosave.visit.key,
                instrument=autosave.instrument,
                author_id=autosave.author_id,
                changed_at=datetime.fromtimestamp(seconds, UTC),
            )
        autosave.save()


class Migration(migrations.Migration):
    dependencies = [("assessments", "0002_autosaves_by_key")]

    operations = [migrations.RunPython(find_unsaved_changes, hints={"model_name": "autosave"})]
