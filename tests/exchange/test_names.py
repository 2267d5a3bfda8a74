"""A name that was given never changes.

released_names.csv has every column of the first release, as that release named it. "=" stands for the
column's own name, or for the usual reasons for a blank.
"""

import csv
import re
from dataclasses import replace
from pathlib import Path

import pytest

import instruments
from exchange import names
from exchange.api.fields import all_fields, names_in
from exchange.dataset import Dataset, Selection, tables
from exchange.formats.dta import STATA
from exchange.formats.odm import metadata
from exchange.formats.sav import SPSS
from exchange.versions import changed_in_kind
from instruments.kit import Earlier, Number, Section
from tests.exchange import diary

with Path(__file__).with_name("released_names.csv").open(encoding="utf-8") as file:
    RELEASED = list(csv.DictReader(file))
REASONS = "skipped refused dont_know unable not_asked"


def form(key, *items, **totals):
    return diary.read(
        {"key": key, "items": {name: {"choice": diary.OFTEN} for name in items}, "totals": totals}
    )


def with_item(instrument, name):
    """Its next version, which asks this first."""
    return replace(
        instrument,
        version=instrument.version + 1,
        sections=[Section("New", [Number(name, "New", (0, 9), unit="a new unit")]), *instrument.sections],
        earlier=[*instrument.earlier, Earlier(instrument.version, "One more item.", without=[name])],
    )


@pytest.fixture
def release(monkeypatch):
    """Adds instruments and versions, as a later release would."""

    def add(*more):
        found = dict(sorted((instruments.built_in() | {one.key: one for one in more}).items()))
        monkeypatch.setattr(instruments, "built_in", lambda: found)

    return add


def api_names():
    found = {(one.table, one.column.name): one.name for one in all_fields()}
    assert len(set(found.values())) == len(found)
    return found


@pytest.mark.parametrize("later", [False, True])
def test_the_first_release_s_names_hold_in_every_format(trial, release, later):
    if later:
        newcomer = form("aaa", "hui_1", "hads_1", "pfa1", "status", "weight_kg", offer=["hui_1"])
        release(newcomer, with_item(instruments.catalogue()["abc"], "hui_2"))
    dataset, api = Dataset(trial.pi, Selection("site")), api_names()
    columns = {(table, one.name): one for table, own in dataset.tables.items() for one in own}
    odm = metadata.study(metadata.Design(dataset), metadata.Seen())
    oids = dict(re.findall(r' OID="([^"]*)" Name="([^"]*)"', odm))
    for row in RELEASED:
        table, name = place = row["table"], row["column"]
        column = columns[place]
        given = {"api": api.get(place, ""), "stata": STATA.name(column), "spss": SPSS.name(column)}
        assert given == {format: row[format].replace("=", name) for format in given}, place
        numbered = row["numbered_codes"].replace("=", REASONS).split()
        assert list(column.codes)[: len(numbered)] == numbered, place
        assert name in ("participant", "visit") or oids[f"I.{table}.{name}"] == name
        assert not row["odm_code_list"] or row["odm_code_list"] in oids, place
        assert not row["odm_unit"] or oids[row["odm_unit"]] == column.unit, place
    for table in {row["table"] for row in RELEASED}:
        order = [row["column"] for row in RELEASED if row["table"] == table]
        kept = set(order)
        assert [one.name for one in dataset.tables[table] if one.name in kept] == order
    if later:
        assert [api["aaa", name] for name in ("hui_1", "hui_1_miss", "status", "offer")] == [
            f"aaa__{name}" for name in ("hui_1", "hui_1_miss", "status", "offer")
        ]
        assert api["abc", "hui_2"] == "abc__hui_2"


def test_where_later_instruments_share_a_name_it_is_written_down_who_had_it_first():
    assert names_in(list(instruments.catalogue().values())).unsettled() == {}, "See exchange/names.py"


def test_a_later_instrument_keeps_its_name_from_a_still_later_one(release, monkeypatch):
    release(form("sleep", "rest_1"))
    assert api_names()["sleep", "rest_1"] == "rest_1"
    release(form("naps", "rest_1"))
    assert names_in(list(instruments.catalogue().values())).unsettled() == {"rest_1": ["naps", "sleep"]}
    monkeypatch.setitem(names.FIRST_TO_HAVE, "rest_1", "sleep")
    found = api_names()
    for name in ("rest_1", "rest_1_miss"):
        assert (found["sleep", name], found["naps", name]) == (name, f"naps__{name}")


def test_each_table_s_columns_have_a_name_and_a_kind_of_their_own():
    catalogue = list(instruments.catalogue().values())
    assert [name for one in catalogue for name in changed_in_kind(one)] == []
    for table, columns in tables.declared(catalogue).items():
        for package in (STATA, SPSS):
            assert len(set(map(package.name, columns))) == len(columns), table
