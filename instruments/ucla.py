"""UCLA Loneliness Scale, version 3 (Russell 1996; protocol 6.9.2 and appendix 22)."""

from instruments.kit import Instrument, Score, Section, numbered, options, total

ITEMS = numbered(
    "ucla",
    options(1, "Never", "Rarely", "Sometimes", "Often"),
    "1. In step with others",
    "2. Short of companionship",
    "3. Without anyone to lean on",
    "4. A sense of being alone",
    "5. Belonging to a circle of friends",
    "6. That you share much with those around you",
    "7. Grown apart from everyone",
    "8. Alone in your interests and views",
    "9. Sociable and warm",
    "10. A closeness to others",
    "11. Excluded",
    "12. That your ties are shallow",
    "13. Not truly known by anyone",
    "14. Cut off from people",
    "15. Able to get company if you wish",
    "16. Truly understood by someone",
    "17. Timid",
    "18. Apart, even in company",
    "19. That you have someone to talk with",
    "20. That you have someone to lean on",
)
REVERSED = (1, 5, 6, 9, 10, 15, 16, 19, 20)
NOTE = (
    "The sum, with items 1, 5, 6, 9, 10, 15, 16, 19 and 20 reversed. Higher is lonelier. "
    "The protocol's range of 40 to 80 is a misprint."
)

UCLA = Instrument(
    key="ucla",
    title="Loneliness (UCLA)",
    citation="Russell, Peplau and Cutrona 1980; Russell 1996",
    rights="Daniel W. Russell",
    self_completed=True,
    sections=[
        Section(
            "Feelings about others", ITEMS, directions="How often do you have each feeling?", layout="grid"
        )
    ],
    scores=[
        Score("ucla_total", "Loneliness", range=(20, 80), rule=total(ITEMS, reverse=REVERSED), note=NOTE)
    ],
)
