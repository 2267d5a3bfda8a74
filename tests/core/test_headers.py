import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.headers import KnownColumns
from core.tables import Unreadable, read_table
from exchange.imports.sheet import known_columns

HADS = [f"hads_{n}" for n in range(1, 15)]
EVERY_COLUMN = KnownColumns(known_columns())


def read(text, known=HADS):
    return read_table(io.BytesIO(text.encode()), known=known)


@pytest.mark.parametrize(
    "heading", ["hads_01", "HADS1", "hads.1", "HADS-01", "Hads 001", "HADS–1", "ＨＡＤＳ１", "hads01"]
)
def test_an_item_is_found_under_each_spelling(heading):
    assert read(f"{heading},HADS10\n1,2\n").columns == ["hads_1", "hads_10"]


@pytest.mark.parametrize("heading", ["hads_1_1", "hads_1.1", "hads_1a", "hads_100", "hads_0", "t2_hads_1"])
def test_a_heading_that_only_resembles_an_item_passes_through(heading):
    assert read(f"hads_2,{heading}\n1,2\n").columns == ["hads_2", heading]


@given(st.sampled_from(list(EVERY_COLUMN.names)), st.sampled_from("_.- "), st.booleans())
def test_no_spelling_of_a_column_means_another(name, separator, is_padded):
    parts = [part.zfill(2) if is_padded and part.isdigit() else part for part in name.split("_")]
    assert EVERY_COLUMN.meanings(separator.join(parts).upper()) == [name]


def test_two_columns_for_one_item_are_both_named():
    with pytest.raises(Unreadable, match="hads_1 is there twice, as HADS1 and hads_01"):
        read("HADS1,hads_01\n1,2\n")


def test_a_heading_that_could_be_two_items_is_refused_unless_it_is_exact():
    known = ["word_1", "word___1"]
    assert read("WORD___1,word_1\n1,2\n", known).columns == ["word___1", "word_1"]
    with pytest.raises(Unreadable, match="Word1 could be any of word_1, word___1"):
        read("Word1\n1\n", known)


IDS = '"{""ImportId"":""_recordId""}","{""ImportId"":""QID1""}","{""ImportId"":""QID2""}"\n'


@pytest.mark.parametrize(
    "top",
    [
        f"ResponseId,hads_1,hads_2\nResponse ID,Tense?,Enjoying things?\n{IDS}",
        f"code,hads_1,hads_2\nYour number,1,2\n{IDS}",
        f"code,hads_1,hads_2\n{IDS}",
        "ResponseId,hads_1,hads_2\nResponse ID,Tense?,\n",
        "id,hads_1,hads_2\nID,Tense?,Enjoying things?\n",
        "Respondent ID,hads_1,hads_2\n,Response,Open-Ended Response\n",
        "Number,Tense?,Enjoying things?\nid,hads_1,hads_2\n",
    ],
)
def test_a_survey_tools_extra_header_rows_are_not_answers(top):
    [row] = read(top + "A,1,2\n").rows
    assert (row.number, row.cells) == (top.count("\n") + 1, ["A", "1", "2"])


@pytest.mark.parametrize(
    "first", ["A,Often,Never,", "id,1,Never,", "A,Often,Never,note", "A,,,", ",bad,bad,"]
)
def test_a_first_row_of_words_is_still_a_person(first):
    assert len(read(f"id,hads_1,hads_2,note\n{first}\nB,1,2,\n").rows) == 2
