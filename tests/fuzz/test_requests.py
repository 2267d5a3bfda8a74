"""Whatever a request holds, it gets an answer in words, and never a server error."""

import json
from urllib.parse import urlencode

import pytest
from django.test import Client
from urllib3 import encode_multipart_formdata

from core import limits
from exchange.api import structure
from tests import oversized
from tests.exchange.api.calls import SCREENING, Api
from tests.fuzz.mutation import changed, damaged, fuzz

ROW = SCREENING | {"date": "2027-01-31", "hads_1": "2", "weight_kg": "64.5", "hads_complete": "0"}
CALLS = [
    {"content": "record", "records[0]": "ITA-001", "fields": "hads_1", "events[0]": "screening_arm_1"},
    {"content": "record", "forms[0]": "hads", "rawOrLabel": "label", "csvDelimiter": ";", "format": "csv"},
    {"content": "record", "data": json.dumps([ROW]), "dateFormat": "YMD", "reason": "Typed 1 for 2"},
    {"content": "record", "data": f"{','.join(ROW)}\n{','.join(ROW.values())}", "format": "csv"},
    {"content": "exportFieldNames", "field": "hads_1"},
    {"content": "event", "arms[0]": "1"},
]
CHARSETS = [
    "utf-16",
    "utf-7",
    "hex",
    "idna",
    "punycode",
    "undefined",
    "unicode_escape",
    "rot13",
    "ascii",
    "cp1252",
    "a\x00",
]


@pytest.fixture
def api(trial, settings):
    settings.MYAHA_API_REQUESTS_A_MINUTE = 30_000
    trial.in_screening()
    return Api(trial.pi)


def assert_answered(response):
    text = response.getvalue().decode()
    assert response.status_code in (200, 400, 403, 413)
    assert response.status_code == 200 or text


def test_the_values_of_the_apis_parameters(api):
    more = [*structure.CONTENTS, "\\ud800", "\\u0000", "null", "true", "[]", "{}"]

    def make(random):
        call = dict(random.choice(CALLS))
        name = "data" if "data" in call and random.random() < 0.8 else random.choice(list(call))
        return call | {name: changed(call[name], random, more)}

    fuzz(make, lambda call: assert_answered(api.post(**call)), cases=40)


@pytest.mark.parametrize("path", ["/api/", "/accounts/login/"])
def test_the_bytes_of_a_form_and_its_content_type(db, path):
    client = Client(enforce_csrf_checks=True)
    client.get("/accounts/login/")
    fields = {"token": "none", "content": "version", "format": "é"}
    parts = encode_multipart_formdata(fields | {"data": ("a.csv", b"1,2")}, "b")[0].decode()
    more = ["name*=utf-8''%ff", "filename*=hex''a", "\r\nContent-Transfer-Encoding: base64", "--b", "%ff"]

    def make(random):
        kind, text = random.choice([(oversized.FORM, urlencode(fields)), (oversized.MULTIPART, parts)])
        body = changed(text, random, more * 5).encode()
        charset = random.choice(CHARSETS)
        kinds = [
            kind,
            kind,
            changed(kind, random),
            f"{kind}; charset={charset}",
            f"{kind}; a*={charset}''%41",
        ]
        return random.choice(kinds).encode().decode("latin-1"), random.choice([body, damaged(body, random)])

    def check(case):
        kind, body = case

        def application(environ, start_response):
            assert_answered(client.generic("POST", path, body or b"&", CONTENT_TYPE=kind))

        limits.check_content_type(application)({"CONTENT_TYPE": kind}, lambda status, headers: None)

    fuzz(make, check, cases=60)
