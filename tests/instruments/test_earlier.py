from dataclasses import replace

import pytest

import instruments
from instruments.kit import Earlier, Instrument, Score, Section, UnknownVersion, numbered, points, total

A, B, C, D, E = numbered("q", points(3), "A", "B", "C", "D", "E")


def declared(*earlier, sections=((A, B), (C,))):
    return Instrument(
        key="q",
        title="Questions",
        citation="",
        rights="",
        sections=[Section(items[0].label, items) for items in sections],
        scores=[Score("first", "First", rule=total([A])), Score("sum", "Sum", rule=total([A, B]))],
        headline=["first", "sum"],
        version=len(earlier) + 1,
        earlier=earlier,
    )


def layout(instrument):
    return ["".join(item.label for item in section.items) for section in instrument.sections]


@pytest.mark.parametrize(
    ("difference", "expected"),
    [
        ({"without": ["q_2"]}, ["A", "C"]),
        ({"without": ["q_3"]}, ["AB"]),
        ({"items": [replace(B, label="X")]}, ["AX", "C"]),
        ({"items": [D]}, ["AB", "CD"]),
        ({"items": [D], "after": {"q_4": ""}}, ["DAB", "C"]),
        ({"items": [D, E], "after": {"q_4": "q_1", "q_5": "q_4"}}, ["ADEB", "C"]),
        ({"sections": [Section("D", [D, E])]}, ["AB", "C", "DE"]),
        ({"sections": [Section("D", [D])], "after": {"q_4": "q_2"}}, ["AB", "D", "C"]),
        ({"sections": [Section("D", [D])], "after": {"q_4": ""}}, ["D", "AB", "C"]),
    ],
)
def test_an_earlier_version_has_its_own_items_in_their_places(difference, expected):
    first, second = declared(Earlier(1, "", **difference)).versions
    assert layout(first) == expected
    assert layout(second) == ["AB", "C"]


def test_each_version_is_built_from_the_next_and_scores_by_its_own_rules():
    current = declared(
        Earlier(1, "", without=["first"]),
        Earlier(2, "", scores=[Score("sum", "Sum", rule=total([A, B, C]))], other={"self_completed": True}),
    )
    answers = {"q_1": 1, "q_2": 2, "q_3": 3}
    assert [one.version for one in current.versions] == [1, 2, 3]
    assert [one.score(answers, {}, {}) for one in current.versions] == [
        {"sum": 6},
        {"first": 1, "sum": 6},
        {"first": 1, "sum": 3},
    ]
    assert [one.self_completed for one in current.versions] == [True, True, False]
    assert current.at_version(1).headline == ["sum"]


@pytest.mark.parametrize(
    ("earlier", "message"),
    [
        (Earlier(1, "", without=["q_9"]), "version 2 has no q_9"),
        (Earlier(1, "", items=[D], after={"q_4": "q_9"}), "no q_9 for q_4 to follow"),
        (Earlier(5, ""), "version 1 is not declared"),
    ],
)
def test_a_difference_that_does_not_fit_is_refused(earlier, message):
    with pytest.raises(ValueError, match=message):
        declared(earlier).at_version(1)


@pytest.mark.parametrize(("key", "named"), [("hads", "HADS"), ("sleep", "sleep")])
def test_an_unknown_version_says_what_to_do(key, named):
    with pytest.raises(UnknownVersion, match=rf"{named}.* version 99 .*install the release"):
        instruments.declaration(key, 99)
