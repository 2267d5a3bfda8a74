"""A skip may compare two values or ask for a missing reason, on paper and in the API's dictionary too."""

import pytest

import instruments
from exchange.api.logic import branching_logic
from exchange.documents.skips import in_words
from instruments.kit import missing_as, not_
from instruments.kit.expressions import compare, difference_of, largest, mean_of, sum_of

FIRST, SECOND = "grip_1_kg", "grip_2_kg"


@pytest.mark.parametrize(
    ("condition", "words"),
    [
        (compare(FIRST, "<", SECOND), "question 2 < question 3"),
        (not_(compare(difference_of(FIRST, 5), ">", "age")), "it is not true that (question 2 − 5) > age"),
        (missing_as(FIRST, "unable", "refused"), "question 2 is marked “Unable” or “Refused”"),
        (not_(missing_as(FIRST, "unable")), "question 2 is not marked “Unable”"),
    ],
)
def test_paper_names_the_questions(condition, words):
    assert in_words(condition, instruments.catalogue()["grip"], {FIRST: 2, SECOND: 3}) == words


@pytest.mark.parametrize(
    ("condition", "logic"),
    [
        (compare("a", "<", "b"), "[a] <> '' and [b] <> '' and [a] < [b]"),
        (compare(sum_of("a", 2), "=", "b"), "([a] + 2) <> '' and [b] <> '' and ([a] + 2) = [b]"),
        (
            compare("a", ">", largest("b", "c", fewest=1)),
            "[a] <> '' and max([b], [c]) <> '' and [a] > max([b], [c])",
        ),
        (compare(largest("a", "b"), ">", 1), ""),
        (compare(mean_of("a", "b", "c", fewest=2), ">", 1), ""),
        (not_(missing_as("a")), ""),
    ],
)
def test_the_dictionary_has_redcaps_syntax_or_no_logic_where_that_would_mean_something_else(condition, logic):
    assert branching_logic(condition, {}) == logic
