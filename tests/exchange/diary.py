"""A made-up instrument that lives in the database, in two versions."""

from instruments.kit import Choice, Instrument, Number, Option, Score, Section, Text, Ticks, total

OFTEN = [[0, "Never"], [1, "Sometimes"], [2, "Often"]]
FIRST = {
    "key": "diary",
    "items": {
        "diary_woke": {"choice": OFTEN},
        "diary_naps": {"choice": OFTEN},
        "diary_hours": {"number": [0, 12], "whole": True},
        "diary_aids": {"ticks": [["tea", "Tea"], ["pill", "A pill"]]},
        "diary_bed": {"choice": [["own", "Own bed"], ["sofa", "Sofa"]]},
    },
    "totals": {"diary_total": ["diary_woke", "diary_naps"]},
}
# It drops the naps and a box, adds an item, a box and a code, recodes, widens and scores otherwise.
SECOND = {
    "key": "diary",
    "items": {
        "diary_dreams": {"choice": OFTEN},
        "diary_woke": {"choice": [[0, "Never"], [1, "Once"], [3, "All night"]]},
        "diary_hours": {"number": [0, 24], "whole": False},
        "diary_aids": {"ticks": [["tea", "Herbal tea"], ["book", "A book"]]},
        "diary_bed": {"choice": [["chair", "Chair"], ["own", "Own bed"]]},
    },
    "totals": {"diary_total": ["diary_woke", "diary_dreams"], "diary_night": ["diary_woke"]},
}
FIRST_ANSWERS = {
    "diary_woke": 1,
    "diary_naps": 2,
    "diary_hours": 7,
    "diary_aids": ["pill"],
    "diary_bed": "sofa",
}
SECOND_ANSWERS = {
    "diary_dreams": 0,
    "diary_woke": 1,
    "diary_hours": "13.5",
    "diary_aids": ["book"],
    "diary_bed": "chair",
}


def _item(name, about):
    if "number" in about:
        return Number(name, name.title(), tuple(about["number"]), whole=about["whole"])
    for word, kind in (("choice", Choice), ("ticks", Ticks)):
        if word in about:
            return kind(name, name.title(), [Option(*option) for option in about[word]])
    return Text(name, name.title())


def read(definition):
    items = {name: _item(name, about) for name, about in definition["items"].items()}
    return Instrument(
        key=definition["key"],
        title="Sleep diary",
        citation="Made up",
        rights="None",
        sections=[Section("Last night", list(items.values()))],
        scores=[
            Score(name, name.title(), rule=total([items[part] for part in parts]))
            for name, parts in definition.get("totals", {}).items()
        ],
    )
