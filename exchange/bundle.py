"""An export in any format: one snapshot's files, with a codebook, a manifest and an audit entry."""

import hashlib
import json
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from django.utils.translation import gettext as _

from core import audit, clock, db, jobs
from core.errors import Refused
from core.jobs import OnProgress
from core.models import STUDY_CHAIN
from exchange.dataset import Dataset, Selection
from exchange.formats import codebook
from exchange.models import Format
from study.models import SettingsVersion, User

MANIFEST = "manifest.json"


def require_format(format: str) -> None:
    if format not in Format.values:
        raise Refused(_("Choose one of: %(known)s.") % {"known": ", ".join(Format.values)}, field="format")


def write_bundle(
    *,
    by: User,
    folder: Path,
    selection: Selection | None = None,
    format: str = Format.CSV.value,
    progress: OnProgress = jobs.report_progress,
    included: list[str] | None = None,
) -> dict[str, Any]:
    """Export what `by` may export. Returns the manifest, and adds the participants' codes to `included`.

    The files appear in the folder only once all are written and the export is in the audit trail.
    """
    dataset = Dataset(by, selection or Selection())
    require_format(format)
    write = import_module(f"exchange.formats.{format}").write  # pandas and the like load only when used
    folder.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=folder, prefix=".unfinished-") as name:
        draft = Path(name)
        with db.snapshot():
            codes = list(dataset.participants().values_list("code", flat=True))
            manifest: dict[str, Any] = {
                "format": format,
                "profile": dataset.selection.profile,
                "created_at": clock.now().isoformat(timespec="seconds"),
                "software": f"My-AHA {version('myaha')}",
                "settings_version": SettingsVersion.current().number,
                "protocol_versions": _protocol_versions(dataset.sites),
                "sites": dataset.sites,
                "visits": list(dataset.selection.visits),
                "instruments": list(dataset.selection.instruments),
                "participants": len(codes),
            }
            counts = write(dataset, draft, progress)
        if codebook.NAME not in counts:
            counts |= codebook.write(draft, dataset.tables)
        manifest["files"] = {
            file: {"rows": rows, "sha256": _digest(draft / file)} for file, rows in counts.items()
        }
        (draft / MANIFEST).write_text(json.dumps(manifest, indent=2) + "\n", encoding="utf-8")
        with audit.trail(by) as trail:
            trail.note(STUDY_CHAIN, "export.made", **manifest)
        for file in (*counts, MANIFEST):
            (draft / file).replace(folder / file)
    if included is not None:
        included += codes
    return manifest


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _protocol_versions(sites: list[str]) -> dict[str, dict[str, str]]:
    """What each site runs on, and what each `settings_version` belongs to. The original one is blank."""
    in_force = SettingsVersion.by_site()
    versions = SettingsVersion.objects.order_by("number")
    return {
        "by_site": {code: in_force[code].values.protocol_version for code in sites},
        "by_settings_version": {str(one.number): one.values.protocol_version for one in versions},
    }
