"""Physical Activity Enjoyment Scale (Kendzierski and DeCarlo 1991; protocol 6.6.10 and appendix 13)."""

from instruments.kit import Instrument, Score, Section, opposed, total

ITEMS = opposed(
    "paces",
    7,
    ("1. Enjoyed", "Hated"),
    ("2. Boring", "Interesting"),
    ("3. Disliked", "Liked"),
    ("4. Pleasurable", "Unpleasurable"),
    ("5. Highly absorbing", "Not absorbing at all"),
    ("6. No fun", "Great fun"),
    ("7. Energizing", "Tiring"),
    ("8. Depressing", "Cheering"),
    ("9. Highly pleasant", "Highly unpleasant"),
    ("10. The body feels good", "The body feels bad"),
    ("11. Highly invigorating", "Not invigorating at all"),
    ("12. Highly frustrating", "Not frustrating at all"),
    ("13. Highly gratifying", "Not gratifying at all"),
    ("14. Highly exhilarating", "Not exhilarating at all"),
    ("15. Not stimulating at all", "Highly stimulating"),
    ("16. Feels like a big achievement", "Feels like no achievement"),
    ("17. Highly refreshing", "Not refreshing at all"),
    ("18. Other things appeal more", "Nothing appeals more"),
)
REVERSED = (1, 4, 5, 7, 9, 10, 11, 13, 14, 16, 17)
NOTE = "The sum, with items 1, 4, 5, 7, 9, 10, 11, 13, 14, 16 and 17 reversed. Higher is more enjoyment."

PACES = Instrument(
    key="paces",
    title="Enjoyment of physical activity (PACES)",
    citation="Kendzierski and DeCarlo 1991",
    rights="Human Kinetics",
    directions="Choose the point between the two ends that fits best. The good end changes sides.",
    self_completed=True,
    sections=[Section("How recent physical activity feels right now", ITEMS)],
    scores=[
        Score("paces_total", "Enjoyment", range=(18, 126), rule=total(ITEMS, reverse=REVERSED), note=NOTE)
    ],
)
