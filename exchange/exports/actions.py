"""Ordering an export, making it, handing it over and discarding it."""

import shutil
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils.translation import gettext as _

from core import audit, clock, db, jobs, sweep
from core.errors import Refused
from core.models import STUDY_CHAIN
from exchange.bundle import MANIFEST, require_format, write_bundle
from exchange.dataset import Dataset, Profile, Selection
from exchange.models import KEPT_FOR, Export
from study.models import Participant, User


def order(
    *,
    by: User,
    format: str,
    profile: str = Profile.DEIDENTIFIED.value,
    sites: Sequence[str] = (),
    visits: Sequence[str] = (),
    instruments: Sequence[str] = (),
) -> Export:
    dataset = Dataset(by, Selection(profile, tuple(sites), tuple(visits), tuple(instruments)))
    require_format(format)
    chosen: dict[str, Any] = {
        "profile": profile,
        "sites": dataset.sites,
        "visits": [*visits],
        "instruments": [*instruments],
    }
    with audit.trail(by) as trail:
        db.lock(f"exports:{by.pk}")
        for earlier in Export.objects.kept_for(by).filter(format=format):
            if earlier.is_pending and earlier.selection == chosen:
                return earlier  # a second tap
        export = Export(format=format, selection=chosen, asked_by=by, asked_at=trail.at)
        export.job = jobs.enqueue(f"{__name__}.make", export=str(export.pk))
        export.save(force_insert=True)
        trail.note(STUDY_CHAIN, "export.ordered", format=format, **chosen)
        return export


def require_access(by: User, export: Export) -> Selection:
    """An export is for the person who asked for it, for as long as they could ask again."""
    if export.asked_by_id != by.pk:
        raise PermissionDenied(_("Someone else asked for this export."))
    chosen = export.selection
    selection = Selection(chosen["profile"], *(tuple(chosen[n]) for n in ("sites", "visits", "instruments")))
    try:
        Dataset(by, selection)
    except Refused:
        raise PermissionDenied(_("Your role no longer allows all that is in this export.")) from None
    return selection


def make(export: str) -> None:
    """The job. It is safe to repeat, even while another run of it is under way."""
    row = Export.objects.kept().filter(pk=export).first()
    if row is None or row.manifest:
        return
    selection = require_access(row.asked_by, row)
    Export.folder().mkdir(mode=0o700, parents=True, exist_ok=True)
    with TemporaryDirectory(dir=Export.folder(), prefix=f"{row.pk}.") as name:
        folder, included = Path(name), list[str]()
        manifest = write_bundle(
            by=row.asked_by, folder=folder, selection=selection, format=row.format, included=included
        )
        with zipfile.ZipFile(folder / "all.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for file in (*manifest["files"], MANIFEST):
                archive.write(folder / file, file)
        with transaction.atomic():  # so that the file and the row are of the same run
            if Export.objects.select_for_update().filter(pk=export, manifest={}).first():
                (folder / "all.zip").replace(row.path)
                Export.objects.filter(pk=export).update(manifest=manifest, included=included)


def withhold_outdated() -> None:
    """Marks the exports that hold someone who has since withdrawn their data."""
    gone = set(Participant.objects.exclude(data_withdrawn_on=None).values_list("code", flat=True))
    if gone:
        offered = Export.objects.filter(withheld=False).values_list("pk", "included")
        if outdated := [key for key, included in offered if gone.intersection(included)]:
            Export.objects.filter(pk__in=outdated).update(withheld=True)


def download(*, by: User, export: Export) -> IO[bytes]:
    """The open zip file, which the caller closes."""
    require_access(by, export)
    with audit.trail(by) as trail:
        withhold_outdated()
        current = Export.objects.kept_for(by).filter(pk=export.pk).first()
        if current is None or current.state != "ready":
            raise Refused(_("This export cannot be downloaded."))
        about = {name: value for name, value in current.manifest.items() if name != "files"}
        trail.note(STUDY_CHAIN, "export.downloaded", **about)
    return current.path.open("rb")


def discard_expired() -> None:
    """A tick. Whatever is in the folder goes unless a current export owns it, a crashed job's files too."""
    paths = list(Export.folder().glob("*"))  # first, since a row is older than its files
    if paths:
        withhold_outdated()
        current = {
            str(key) for key in Export.objects.kept().filter(withheld=False).values_list("pk", flat=True)
        }
        for path in (path for path in paths if path.name.split(".")[0] not in current):
            with sweep.carry_on_after_error("The export %s could not be deleted.", path.name):
                _delete(path)
    Export.objects.filter(asked_at__lte=clock.now() - KEPT_FOR).only("pk").delete()


def _delete(path: Path) -> None:
    with suppress(FileNotFoundError):  # its job, or another process's sweep, was quicker
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink()
