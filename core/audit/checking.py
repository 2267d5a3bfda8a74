"""Finding damage to the audit trail, and rows that differ from what it says."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import groupby, islice
from typing import Any

from django.apps import apps
from django.db import DatabaseError

from core import keys, triggers
from core.audit import chain
from core.models import Audited, AuditEntry

Heads = dict[str, int]


def committed_heads() -> Heads:
    """How long each chain is known to be. Read this before taking the database snapshot."""
    return {
        name: max((sequence for sequence, _digest in chain.heads(name)), default=0)
        for name in chain.chains_with_heads()
    }


def or_failure(what: str, check: Callable[[], Iterable[str]]) -> Iterator[str]:
    """Damage can break the check that meets it. That is one more fault, and must not hide the others."""
    try:
        yield from check()
    except DatabaseError:
        raise
    except keys.MissingKey as missing:
        yield str(missing)
    except Exception as error:
        yield f"{what} could not be checked: {error!r}."


def faults(known: Heads) -> Iterator[str]:
    yield from chain_faults(known)
    yield from head_faults()
    yield from row_faults()
    yield from trigger_faults()


def trigger_faults() -> Iterator[str]:
    for name in triggers.missing():
        yield f"The database trigger {name} is missing. Starting the app puts it back."


def chain_faults(known: Heads) -> Iterator[str]:
    try:
        key = keys.load("audit")
    except keys.MissingKey as missing:
        key = None  # gaps and cuts show without it
        if AuditEntry.objects.exists():
            yield str(missing)
    lengths = {}
    everything = AuditEntry.objects.order_by("chain", "sequence").iterator()
    for name, entries in groupby(everything, lambda entry: entry.chain):
        hashes = {0: ""}
        altered = {}
        length = 0
        for entry in entries:
            if entry.sequence == length + 2:
                yield f"Audit chain {name}: entry {length + 1} is missing."
            elif entry.sequence > length + 2:
                yield f"Audit chain {name}: entries {length + 1} to {entry.sequence - 1} are missing."
            elif key and entry.hash != chain.link(entry, hashes[length], key):
                altered[entry.sequence] = entry.action
            length = entry.sequence
            hashes[length] = entry.hash
        lengths[name] = length
        yield from _alterations(name, altered, length)
        for sequence, digest in chain.heads(name) if name in known else ():
            if hashes.get(sequence, digest) != digest:
                yield f"Audit chain {name}: entry {sequence} is not the one that was first written there."
    for name, length in known.items():
        if lengths.get(name, 0) < length:
            yield f"Audit chain {name} ends at entry {lengths.get(name, 0)}, but {length} were written."


def _alterations(name: str, actions: dict[int, str], length: int) -> Iterator[str]:
    if len(actions) == length > 1:
        yield f"Audit chain {name}: every entry was altered, or audit.key is another study's."
        return
    for sequence, action in actions.items():
        yield f"Audit chain {name}: entry {sequence} ({action}) was altered."


def chains_without_heads() -> list[str]:
    names = AuditEntry.objects.order_by("chain").values_list("chain", flat=True).distinct()
    return [name for name in names if not chain.was_begun(name)]


def head_faults() -> Iterator[str]:
    for name in chains_without_heads():
        yield (
            f"Audit chain {name}: its record of chain heads (audit-heads/{name}.log in the home folder) "
            "was lost or emptied, so a cut would not show."
        )


def row_faults() -> Iterator[str]:
    for model in apps.get_models():
        if issubclass(model, Audited):
            yield from or_failure(f"The rest of {model._meta.label_lower}", partial(_row_faults, model))


def _row_faults(model: type[Audited]) -> Iterator[str]:
    stored = model._default_manager.order_by("pk")
    rows = (stored.select_related(*model.chain_relations) if model.chain_relations else stored).iterator()
    while batch := list(islice(rows, 400)):
        replayed: dict[str, dict[str, Any]] = defaultdict(dict)
        entries = AuditEntry.objects.filter(subject__in=[row.audit_subject for row in batch])
        for subject, changes in entries.order_by("sequence").values_list("subject", "changes"):
            replayed[subject] |= {name: new for name, (_old, new) in changes.items()}
        for row in batch:
            state, audited = row.audit_state(), replayed[row.audit_subject]
            for name in state | audited:
                if state.get(name) != audited.get(name):
                    yield (
                        f"{row} ({row.audit_subject}): {name} is stored as {state.get(name)!r}, "
                        f"but the audit trail says {audited.get(name)!r}."
                    )

    prefix = f"{model._meta.label_lower}:"
    subjects = (
        AuditEntry.objects.filter(subject__startswith=prefix).values_list("subject", "chain").distinct()
    )
    if subjects.count() != stored.count():
        keys = {str(key) for key in stored.values_list("pk", flat=True)}
        for subject, name in subjects:
            if subject.removeprefix(prefix) not in keys:
                yield f"{subject} is in audit chain {name}, but its row was deleted."
