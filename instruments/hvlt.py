"""Hopkins Verbal Learning Test (Brandt 1991), lists 1 to 3 of protocol appendix 15."""

from instruments.kit import (
    Choice,
    Delay,
    Instrument,
    Number,
    Score,
    Section,
    Ticks,
    Varying,
    YesNo,
    equals,
    options,
)
from instruments.kit.expressions import (
    Expression,
    difference_of,
    first_given,
    if_,
    largest,
    product_of,
    quotient_of,
    sum_of,
    ticks_in,
)


def _words(*lists: str) -> dict[int, list[str]]:
    return {number: [word.strip() for word in text.split(",")] for number, text in enumerate(lists, 1)}


WORDS = _words(
    "Lion, Emerald, Horse, Tent, Sapphire, Hotel, Cave, Opal, Tiger, Pearl, Cow, Hut",
    "Fork, Rum, Pan, Pistol, Sword, Spatula, Bourbon, Vodka, Pot, Bomb, Rifle, Wine",
    "Sugar, Trumpet, Violin, Coal, Garlic, Kerosene, Vanilla, Wood, Clarinet, Flute, Cinnamon, Gasoline",
)
# The appendix prints these in four columns; they are numbered down each column in turn.
RECOGNITION_WORDS = _words(
    "Horse, House, Hut, Tent, Ruby, Opal, Emerald, Mountain, Cave, Tiger, Sapphire, Cat,"
    "Balloon, Boat, Dog, Hotel, Coffee, Scarf, Apartment, Cow, Lion, Pearl, Penny, Diamond",
    "Spoon, Harmonica, Knife, Wine, Pistol, Can opener, Rum, Lemon, Doll, Sword, Trout, Spatula,"
    "Whiskey, Pencil, Bomb, Bourbon, Fork, Gun, Pan, Beer, Pot, Vodka, Gold, Rifle",
    "Pepper, Bell, Trumpet, Kerosene, Garlic, Salt, Basement, Vanilla, Wood, Priest, Cinnamon, Gasoline,"
    "Drum, Chair, Flute, Sand, Oil, Coal, Electricity, Piano, Sugar, Clarinet, Moon, Violin",
)


def _by_list(words: dict[int, list[str]]) -> list[Varying]:
    return [
        Varying("hvlt_list", dict(zip(words, same_place, strict=True)))
        for same_place in zip(*words.values(), strict=True)
    ]


RECALLED = options(1, *_by_list(WORDS))
TRIALS = [Ticks(f"hvlt_trial_{n}", f"Trial {n}", RECALLED, "No words") for n in (1, 2, 3)]
DELAYED = Ticks("hvlt_recall", "Delayed recall", RECALLED, "No words")
RECOGNITION = [YesNo(f"hvlt_rec_{n}", word) for n, word in enumerate(_by_list(RECOGNITION_WORDS), 1)]


def _hits_less_false_positives(used: int) -> Expression:
    offered = list(zip(RECOGNITION, RECOGNITION_WORDS[used], strict=True))
    hits = sum_of(*(item.name for item, word in offered if word in WORDS[used]))
    false_positives = sum_of(*(item.name for item, word in offered if word not in WORDS[used]))
    return difference_of(hits, false_positives)


_TOTAL = sum_of(*(ticks_in(trial.name) for trial in TRIALS))
_DELAYED_RECALL = ticks_in(DELAYED.name)
_LEARNED = largest(ticks_in("hvlt_trial_2"), ticks_in("hvlt_trial_3"))
_RETENTION = quotient_of(product_of(100, "hvlt_delayed"), _LEARNED)
_DISCRIMINATION = first_given(
    *(if_(equals("hvlt_list", used), _hits_less_false_positives(used)) for used in WORDS)
)

HVLT = Instrument(
    key="hvlt",
    title="Hopkins Verbal Learning Test",
    citation="Brandt 1991",
    rights="Psychological Assessment Resources (PAR)",
    sections=[
        Section(
            "Word list",
            [
                Choice(
                    "hvlt_list",
                    "List used",
                    options(1, "List 1", "List 2", "List 3"),
                    hint="The one that the schedule gives for this visit is preselected.",
                    can_be_missing=False,
                )
            ],
        ),
        Section(
            "Learning",
            TRIALS,
            directions="Say the words aloud, two seconds apart, then tap each one that comes back. Do this "
            "three times. Give no hint of a later recall. Then save a draft and go on with other forms "
            "for 20 to 25 minutes.",
            layout="tally",
        ),
        Section(
            "After the delay",
            [
                Number(
                    "hvlt_delay_min",
                    "Time since trial 3",
                    (0, 240),
                    likely=(20, 25),
                    unit="min",
                    delay=Delay(after=TRIALS[-1].name, before=DELAYED.name),
                ),
                DELAYED,
            ],
            directions="Without reading the list again, ask for the words and tap each one recalled.",
        ),
        Section(
            "Recognition",
            RECOGNITION,
            directions="Say each word and ask whether it was on the list. Tap the participant's answer.",
            layout="columns",
        ),
    ],
    scores=[
        Score("hvlt_total", "Total recall", range=(0, 36), rule=_TOTAL),
        Score("hvlt_delayed", "Delayed recall", range=(0, 12), rule=_DELAYED_RECALL),
        Score("hvlt_retention", "Retention", unit="%", rule=_RETENTION),
        Score("hvlt_discrimination", "Discrimination", range=(-12, 12), rule=_DISCRIMINATION),
    ],
)

# Earlier releases offered these rules as functions.
total_recall = _TOTAL.as_function()
delayed_recall = _DELAYED_RECALL.as_function()
retention = _RETENTION.as_function()
discrimination = _DISCRIMINATION.as_function()
