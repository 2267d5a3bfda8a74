"""Finding the keys that a backup needs: in place already, in a folder of copies, or in the backup."""

import json
import zipfile
from collections.abc import Collection
from pathlib import Path
from typing import Any

from django.conf import settings

from core import keys
from core.errors import Refused
from study import identities

_REPLACEABLE = "django"  # a new one only signs everybody out
_MADE_AT_START = {"audit", "django"}


def to_put_in_place(
    archive: zipfile.ZipFile, manifest: dict[str, Any], folder: Path | None, lost_sites: Collection[str]
) -> dict[str, list[bytes]]:
    """One that is there already is never replaced by another, unless no study has used it."""
    sites = _sites(archive, manifest)
    for code in set(lost_sites) - set(sites.values()):
        raise Refused(f"The backup has no site {code}. Its sites are {', '.join(sites.values())}.")
    # An earlier release left a key out of the manifest if it was missing when the backup was made.
    fingerprints = dict.fromkeys(["audit", *sites]) | manifest["keys"]
    found = {}
    problems = {}
    for name, fingerprint in fingerprints.items():
        source, versions = _look_for(name, archive, manifest, folder)
        problem = _problem(name, fingerprint, source, versions)
        if sites.get(name) in lost_sites:
            _check_lost(sites[name], source, versions, fits=not problem)
        elif problem and name != _REPLACEABLE:
            problems[name] = problem
        elif versions and source != _own(name):
            found[name] = versions
    if problems:
        raise Refused("\n".join([*problems.values(), *_advice(problems, sites, folder)]))
    return found


def put_in_place(found: dict[str, list[bytes]]) -> None:
    for name, versions in found.items():
        if _own(name).exists():  # even an unused key is not destroyed
            _own(name).replace(_own(name).with_suffix(".unused"))
        keys.replace(name, versions)


def _sites(archive: zipfile.ZipFile, manifest: dict[str, Any]) -> dict[str, str]:
    """Their codes, by the name of their key."""
    column = manifest["columns"]["study.site"].index("code")
    codes = [json.loads(line)[column] for line in archive.read("tables/study.site.jsonl").splitlines()]
    return {identities.key_name(code): code for code in codes}


def _own(name: str) -> Path:
    return Path(settings.MYAHA_KEYS_DIR) / f"{name}.key"


def _look_for(
    name: str, archive: zipfile.ZipFile, manifest: dict[str, Any], folder: Path | None
) -> tuple[Path | None, list[bytes]]:
    file = f"{name}.key"
    if _own(name).exists() and not _is_unused(name):
        return _own(name), keys.from_file(_own(name))
    if folder and (folder / file).exists():
        return folder / file, keys.from_file(folder / file)
    if f"keys/{file}" in manifest["files"]:
        return Path(file), keys.from_text(archive.read(f"keys/{file}").decode())
    if _own(name).exists():
        return _own(name), keys.from_file(_own(name))
    return None, []


def _is_unused(name: str) -> bool:
    """`serve` makes these two as it starts. A study that was set up would have a site's key as well."""
    return name in _MADE_AT_START and set(keys.names()) <= _MADE_AT_START


def _problem(name: str, fingerprint: str | None, source: Path | None, versions: list[bytes]) -> str:
    if source is None:
        return f"This backup needs the key {name}.key."
    if not versions:
        return f"{source} is damaged. Each line of a key file is 64 of the characters 0-9 and a-f."
    if fingerprint and fingerprint not in map(keys.fingerprint, versions):
        return (
            f"{source} is not the key that this backup needs. "
            "It is another study's, or was copied before a rotation."
        )
    return ""


def _check_lost(code: str, source: Path | None, versions: list[bytes], *, fits: bool) -> None:
    if fits:
        raise Refused(f"The key of {code} is not lost: it is {source}. Leave out --lost-key {code}.")
    if source == _own(identities.key_name(code)) and not versions:
        raise Refused(f"{source} is damaged. Move it away, so that {code} can be given a new key.")


def _advice(problems: Collection[str], sites: dict[str, str], folder: Path | None) -> list[str]:
    advice = []
    if folder is None:
        advice.append("Give the folder of the study's keys with --keys.")
    elif not any(folder.glob("*.key")):
        advice.append(f"{folder} holds no key file. Give --keys the folder that has audit.key in it.")
    if all(name in sites for name in problems):
        options = " ".join(f"--lost-key {sites[name]}" for name in problems)
        advice.append(
            f"If no good copy is left, add {options} to restore the rest. The site's identities, "
            "signatures, safety reports and attachments are then marked as lost."
        )
    return advice
