"""The baseline demographic questionnaire (protocol 6.4.1 and appendix 5), and what the update shares."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from instruments.kit import (
    Choice,
    Contradiction,
    Date,
    Earlier,
    Finding,
    Instrument,
    Item,
    Number,
    Score,
    Section,
    Text,
    Ticks,
    Unlikely,
    Values,
    YesNo,
    _,
    all_of,
    equals,
    listed,
    named_options,
    not_,
    options,
    rows,
    yes,
)
from instruments.kit.expressions import as_decimal, sum_of
from instruments.kit.text import gettext_noop

MARITAL = options(1, "Single", "Married", "Unmarried couple", "Widowed")
HOUSEHOLD = options(1, "Nobody", "A partner or spouse", "Children or grandchildren")
HOME = options(1, "Own house or flat", "Retirement village", "Supported housing or aged care", "Nursing home")
SUPPORT = options(1, "None", "Some, such as meals or cleaning", "Full care")
FEAR = options(0, "Never", "Rarely", "A little", "Moderately", "Often", "Always")
EVENTS = options(
    1,
    *("Cinema", "Theatre", "Pub or club", "Concert", "Special show", "Dancing"),
    *("Calling on friends", "Watching live sport", "Eating out"),
)
PASTIMES = options(
    1,
    *("Sleeping or idling", "Chores", "Television", "Radio", "Hearing music", "Walks", "The garden"),
    *("Crosswords", "Looking after pets", "Seeing people", "Reading", "Writing", "Study", "Teaching"),
    *("Voluntary work", "A paid job", "Chess, cards or the like", "Helping family or friends"),
    *("Art, drama or creative writing", "Prayer or worship", "Making music", "Brain training on a screen"),
    *("Learning a new thing", "A hobby", "Intellectual or professional pursuits"),
)
OUTINGS = options(0, "Never", "Under monthly", "Monthly", "Every two weeks", "Weekly", "Daily")

NAME = Text("name", "Name")
DOSE = Text("dose", "Dose, with its unit")  # the paper asks for mg, which does not suit insulin or an inhaler
SINCE = Date("since", "Since when", hint="The year is enough.")  # not on the paper, so never needed
DRUG_USE = Choice("often", "How often", options(1, "Daily", "Weekly", "Every two weeks", "Monthly"))


@dataclass(frozen=True)
class Listing:
    """A yes or no, the rows that a yes opens, and their count."""

    gate: YesNo
    cells: Sequence[Item]
    counts: tuple[str, str]  # the score's name and label

    @property
    def items(self) -> list[Item]:
        return [self.gate, *self.cells]

    def count(self, values: Values) -> int | None:
        if values[self.gate.name] == 0:
            return 0
        if any(cell.row and cell.row.first in values.missing for cell in self.cells):
            return None
        return len(listed(values, self.cells)) or None

    @property
    def score(self) -> Score:
        most = max(cell.row.number for cell in self.cells if cell.row)
        note = "The rows filled in: 0 after a no, and blank after a yes whose list is empty or withheld."
        return Score(*self.counts, range=(0, most), rule=self.count, note=note)


class Questions:
    """What appendices 5 and 6 both ask, under one form's prefix."""

    def __init__(self, prefix: str) -> None:
        self.prefix = prefix
        self.diagnoses = self._listing(
            "dx", "Has a diagnosed medical condition", "Diagnosis", "Medical diagnoses", 15, SINCE
        )
        self.psychiatric = self._listing(
            "psy",
            "Has a diagnosed mental health condition",
            "Mental health diagnosis",
            "Mental health diagnoses",
            5,
            SINCE,
        )
        self.medicines = self._listing(
            "med",
            "Takes prescribed medicine",
            "Medicine",
            "Medicines",
            20,
            DOSE,
            Text("often", "How often"),
            SINCE,
        )
        self.supplements = self._listing(
            "supp", "Takes vitamins or supplements", "Supplement", "Supplements", 10
        )
        self.drugs = self._listing(
            "drug", "Uses recreational drugs", "Drug", "Recreational drugs", 6, DRUG_USE
        )
        self.listings = (self.diagnoses, self.psychiatric, self.medicines, self.supplements, self.drugs)

    def _listing(self, key: str, asks: str, noun: str, plural: str, up_to: int, *more: Item) -> Listing:
        name = f"{self.prefix}_{key}"
        gate = YesNo(f"{name}_any", asks)
        cells = rows(name, noun, NAME, *more, up_to=up_to, when=yes(gate.name))
        return Listing(gate, cells, (f"{name}_count", plural))

    def version_1(self) -> Earlier:
        cells = [cell.name for listing in self.listings for cell in listing.cells]
        return Earlier(
            1,
            "Diagnoses and medicines can say since when.",
            without=[name for name in cells if name.endswith("_since")],
        )

    def home(self) -> list[Item]:
        return [
            Choice(f"{self.prefix}_marital", "Marital status", MARITAL),
            Choice(f"{self.prefix}_lives_with", "Lives with", HOUSEHOLD),
            Choice(f"{self.prefix}_home", "Kind of home", HOME),
            Choice(f"{self.prefix}_support", "Support services received", SUPPORT),
        ]

    def from_falls_on(self, fallen: str) -> list[Section]:
        p = self.prefix
        falls = [
            YesNo(f"{p}_fallen", fallen),
            Text(
                f"{p}_fall_details", "When, what happened, and any injury", when=yes(f"{p}_fallen"), long=True
            ),
            Choice(f"{p}_fall_fear", "Afraid of falling", FEAR),
            YesNo(f"{p}_bladder_ok", "Has bladder control"),
            YesNo(f"{p}_bowel_ok", "Has bowel control"),
        ]
        activities = [
            Ticks(f"{p}_events", "Outings in the past 2 months", EVENTS, hint="Tick each one."),
            Ticks(f"{p}_pastimes", "What fills an ordinary day", PASTIMES, hint="Tick each one."),
            Choice(f"{p}_outings", "Goes out to see family or friends", OUTINGS),
        ]
        return [
            Section("Falls and continence", falls),
            Section("Activities", activities),
            Section("Current diagnoses", self.diagnoses.items + self.psychiatric.items),
            Section("Medicines and supplements", self.medicines.items + self.supplements.items),
            Section("Alcohol, tobacco and drugs", self._habits() + self.drugs.items),
        ]

    def _habits(self) -> list[Item]:
        p = self.prefix
        drinks, smokes = yes(f"{p}_alcohol"), yes(f"{p}_smokes")
        return [
            YesNo(f"{p}_alcohol", "Drinks alcohol"),
            Number(
                f"{p}_drinks_day",
                "Standard drinks in an average day",
                (0, 50),
                likely=(0, 10),
                hint="By the day, the week or both. One drink holds 10 g of alcohol: "
                "285 ml of beer, 100 ml of wine or 30 ml of spirits.",
                when=drinks,
                unless=(f"{p}_drinks_week",),
            ),
            Number(
                f"{p}_drinks_week",
                "Standard drinks in an average week",
                (0, 350),
                likely=(0, 70),
                when=drinks,
                optional=True,
            ),
            YesNo(f"{p}_smokes", "Smokes tobacco"),
            Number(
                f"{p}_cigarettes",
                "Cigarettes in an average day",
                (0, 150),
                likely=(0, 60),
                when=smokes,
                unless=(f"{p}_cigars",),
            ),
            Number(
                f"{p}_cigars",
                "Cigars or pipes in an average day",
                (0, 50),
                likely=(0, 15),
                when=smokes,
                optional=True,
            ),
        ]

    def contradictions(self) -> list[Contradiction]:
        outings = f"{self.prefix}_outings"
        return [
            Contradiction(
                "calls_on_friends",
                outings,
                gettext_noop("The participant never goes out to see friends, but has called on some lately."),
                all_of(equals(outings, 0), equals(f"{self.prefix}_events", 7)),
            )
        ]

    def week_holds_the_day(self, values: Values) -> Iterator[Finding]:
        day, week = f"{self.prefix}_drinks_day", f"{self.prefix}_drinks_week"
        if values.has(day, week) and values[week] < values[day]:
            yield Unlikely(week, _("This is fewer drinks in a week than in a day. Are they swapped?"))


BASELINE = Questions("demographics")
HAND = Choice("demographics_hand", "Writing hand", named_options(right="Right", left="Left"))
# The consent forms promise to ask about it. Appendix 5 has no such questions, so none is required.
_OCCUPATION: list[Item] = [
    Choice(
        "demographics_work",
        "Paid work now",
        options(1, "In paid work", "Retired", "Stopped for another reason", "Never had paid work"),
        optional=True,
    ),
    Text("demographics_occupation", "Main occupation, now or earlier", optional=True),
    Text("demographics_other_jobs", "Other jobs held", long=True, optional=True),
    Number(
        "demographics_work_years",
        "Years in paid work, in all",
        (0, 90),
        likely=(0, 65),
        unit="years",
        when=not_(equals("demographics_work", 4)),
        optional=True,
    ),
]
EDUCATION = [
    Number(
        "demographics_school_years", "A. Primary and secondary school", (0, 20), likely=(0, 15), unit="years"
    ),
    Number("demographics_later_years", "B. Formal study after school", (0, 20), likely=(0, 12), unit="years"),
]

_EDUCATION_YEARS = as_decimal(sum_of(*(item.name for item in EDUCATION)))

DEMOGRAPHICS = Instrument(
    key="demographics",
    title="Demographics",
    citation="My-AHA trial protocol, appendix 5",
    rights="The My-AHA consortium",
    directions="Age and sex come from registration, and height and weight from their own form.",
    self_completed=True,
    sections=[
        Section("Personal details and home", [HAND, *BASELINE.home()]),
        Section("Education", EDUCATION, layout="columns"),
        Section("Work", _OCCUPATION),
        *BASELINE.from_falls_on("Has ever had a fall"),
    ],
    scores=[
        Score(
            "demographics_education",
            "Education",
            range=(0, 40),
            unit="years",
            rule=_EDUCATION_YEARS,
            note="School plus later study. The MMSE uses the years given at screening instead.",
        ),
        *(listing.score for listing in BASELINE.listings),
    ],
    checks=[BASELINE.week_holds_the_day],
    contradictions=BASELINE.contradictions(),
    version=2,
    earlier=[
        Earlier(
            1,
            "Diagnoses and medicines can say since when, and there are optional questions about work.",
            without=[*BASELINE.version_1().without, *(item.name for item in _OCCUPATION)],
        )
    ],
)

# Earlier releases offered these rules as functions.
education = _EDUCATION_YEARS.as_function()
