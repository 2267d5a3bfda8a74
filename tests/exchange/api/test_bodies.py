from urllib.parse import parse_qsl

import pytest
from hypothesis import given
from hypothesis import strategies as st
from urllib3 import encode_multipart_formdata

from core.errors import Refused
from exchange.api import bodies
from exchange.api.payload import read_rows
from tests import oversized

PIECES = ["%", "%0A", "%c3%A9", "%ff", "%5C", "é", "\\", "\\x41", "\\\n", "N", "4", "1", "+", "&", "=", ";"]


@given(st.lists(st.sampled_from(PIECES)).map("".join))
def test_a_form_is_read_as_the_standard_library_reads_it(body):
    try:
        expected = parse_qsl(body, keep_blank_values=True, errors="strict")
    except UnicodeDecodeError:
        with pytest.raises(UnicodeDecodeError):
            bodies.url_encoded(body.encode())
    else:
        assert bodies.url_encoded(body.encode()) == expected


VALUES = st.lists(st.sampled_from(["\r", "\n", "--", "--b+1x", "é", " ", "a: b"])).map("".join)


@given(st.lists(st.tuples(st.sampled_from(["data", "fields[0]", "é"]), VALUES), min_size=1, max_size=4))
def test_whatever_a_client_wrote_in_parts_is_read_back(pairs):
    assert bodies.multipart(encode_multipart_formdata(pairs, "b+1")[0], "b+1") == pairs


@pytest.mark.parametrize(
    "body",
    [
        '--b\nContent-Disposition: form-data; name="a"\n\né=\n--b--',
        "preamble\r\n--b \r\ncontent-disposition:form-data;\r\n NAME=a\r\n\r\né=\r\n--b--\r\nepilogue",
        '--b\r\nContent-Disposition: form-data; filename="x.csv"; name="a"\r\n\r\né=\r\n',
        '--b\r\nContent-Disposition: form-data; name="a"\r\n\r\né=\r\n--b\r\n',
        "--b\nContent-Disposition: form-data; name=a\nContent-Transfer-Encoding: BASE64\n\nw6k9\n--b--",
        "--b\nContent-Transfer-Encoding: quoted-printable\nContent-Disposition:;name=a\n\n=C3=A9=3D\n--b--",
    ],
)
def test_parts_that_a_script_wrote_by_itself_are_read(body):
    assert bodies.multipart(body.encode(), "b") == [("a", "é=")]


@pytest.mark.parametrize(
    ("case", "status", "cause"),
    [
        ("a field of line breaks", 403, "token is unknown"),
        ("a file of line breaks", 403, "token is unknown"),
        ("line breaks and no part", 400, "cannot be read"),
        ("many headers", 400, "cannot be read"),
        ("a header of semicolons", 400, "cannot be read"),
        ("many parts", 400, "over 50,000 parameters"),
        ("a field of percent signs", 400, "not URL-encoded"),
    ],
)
def test_an_absurd_request_is_refused_with_its_cause(db, client, case, status, cause):
    kind = oversized.FORM if case in oversized.FORMS else oversized.MULTIPART
    body = (oversized.FORMS | oversized.MULTIPARTS)[case](3_000_000)
    response = client.generic("POST", "/api/", body, kind)
    assert response.status_code == status
    assert cause in response.text


@pytest.mark.parametrize(
    ("case", "cause"),
    [
        ("a wide record", "over 20,000 fields"),
        ("empty records", "over 10000 rows"),
        ("nested lists", "not JSON"),
    ],
)
def test_absurd_json_is_refused_with_its_cause(case, cause):
    with pytest.raises(Refused, match=cause):
        read_rows(oversized.JSON[case](300_000).decode(), "json", ())
