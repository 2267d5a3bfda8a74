"""What waits for the PI to decide whether a participant's exercise goes on. It is worked out when read."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from django.db import models
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from assessments.models import FormRecord, Visit
from instruments.demographics_update import DEMOGRAPHICS_UPDATE
from interventions import pauses
from interventions.models import ExerciseDecision, Pause
from interventions.review import is_receiving, receiving
from safety.models import AdverseEvent, Category, Closure
from study import locks
from study.access import Access
from study.models import Participant
from study.roles import Permission

DECIDES = Permission.SUBMIT_SAE_REPORTS  # the PI, and the deputy whom they named for safety


class Ground(models.TextChoices):
    PAUSED = "paused", _("The intervention was paused or stopped")
    SERIOUS = "serious", _("Serious")
    FALL = "fall", _("A fall")
    NO_CATEGORY = "no_category", _("It has no category yet, so it may be a fall")


@dataclass(frozen=True)
class Concern:
    """An adverse event that calls for a decision, or a fall that a visit's form tells of."""

    grounds: list[str]
    event: AdverseEvent | None = None
    visit: Visit | None = None
    pause: Pause | None = None  # the unconfirmed one that the event makes
    is_corrected: bool = False  # it is not what it was when the PI paused the exercise for it

    @property
    def title(self) -> str:
        if self.event and self.event.closure == Closure.ERROR:
            return _("%(term)s (entered in error)") % {"term": self.event.term}
        if self.event:
            return self.event.term
        assert self.visit
        return _("Fall, told of at the visit: %(visit)s") % {"visit": self.visit.get_key_display().lower()}

    @property
    def why(self) -> str:
        if self.event is None:
            return str(_("It is not recorded as a fall among the adverse events"))
        if self.event.closure == Closure.ERROR:
            return str(_("Its pause goes on until you end it"))
        words: list[object] = [Ground(one).label for one in self.grounds if one != Ground.PAUSED]
        if Ground.PAUSED in self.grounds:
            words.insert(0, self.event.get_action_taken_display())
        if self.is_corrected:
            words.insert(0, _("Changed since the pause was confirmed"))
        return " · ".join(map(str, words))

    @property
    def url(self) -> str:
        if self.event:
            return self.event.get_absolute_url()
        assert self.visit
        return self.visit.get_absolute_url()

    @property
    def version(self) -> str:
        if self.event:
            return f"{self.event.number}.{self.event.revision}"
        assert self.visit
        return self.visit.key


@dataclass(frozen=True)
class Task:
    """One decision answers all of a participant's concerns."""

    participant: Participant
    concerns: list[Concern]
    pause: Pause | None  # the confirmed one that an earlier event began, if it is not over

    @property
    def pauses(self) -> list[Pause]:
        """What the decision confirms or ends, earliest first."""
        every = [self.pause, *(concern.pause for concern in self.concerns)]
        return sorted(filter(None, every), key=lambda pause: pause.began_on)

    @property
    def may_be_taken_back(self) -> bool:
        """Each event behind the confirmed pause has been corrected since, so it may have had no cause."""
        corrected = {one.event.pk for one in self.concerns if one.event and one.is_corrected}
        if not corrected:
            return False
        causes = ExerciseDecision.objects.filter(pause=self.pause).values_list("event", flat=True)
        return set(causes) <= corrected

    @property
    def paused_since(self) -> date | None:
        return next((pause.began_on for pause in self.pauses), None)

    @property
    def title(self) -> str:
        if self.pauses:
            return str(_("Exercise is paused: confirm or resume"))
        return str(_("Decide whether exercise goes on"))

    @property
    def url(self) -> str:
        return reverse("exercise-decide", args=[self.participant.code])

    @property
    def version(self) -> str:
        """It changes with whatever the PI should read before deciding."""
        return " ".join(concern.version for concern in self.concerns)


class ExerciseStatus(NamedTuple):
    """How a participant's exercise stands today, for staff who may see the arm."""

    pause: Pause | None
    task: Task | None

    @classmethod
    def of(cls, participant: Participant) -> "ExerciseStatus":
        if not is_receiving(participant):
            return cls(None, None)
        return cls(pauses.on(participant.site.today(), pauses.of(participant)), task_of(participant))


def waiting_for(access: Access) -> list[Task]:
    return tasks_of(Participant.objects.filter(may_wait_for(access)).select_related("site"))


def may_wait_for(access: Access) -> Q:
    """A filter for the participants who may have a task for this user."""
    return access.scope(DECIDES, "site") & receiving() & Q(data_withdrawn_on=None) & _has_event_or_fall()


def _has_event_or_fall() -> Q:
    events = AdverseEvent.objects.filter(participant=OuterRef("pk"))
    falls = _forms_with_a_fall().filter(visit__participant=OuterRef("pk"))
    return Q(Exists(events)) | Q(Exists(falls))


def _forms_with_a_fall() -> QuerySet[FormRecord]:
    return FormRecord.objects.filter(instrument=DEMOGRAPHICS_UPDATE.key, answers__demo_update_fallen=1)


def task_of(participant: Participant) -> Task | None:
    """Once the intervention is over, all that is left to do is to give an unconfirmed pause its dates."""
    if participant.data_withdrawn_on or not participant.intervention_from:
        return None
    task = next(iter(tasks_of([participant])), None)
    if task is None or is_receiving(participant):
        return task
    if unconfirmed := [concern for concern in task.concerns if concern.pause]:
        return Task(participant, unconfirmed, task.pause)
    return None


def tasks_of(participants: Iterable[Participant]) -> list[Task]:
    people = [one for one in participants if not locks.is_closed(one.site)]
    events: dict[str, list[AdverseEvent]] = defaultdict(list)
    for event in AdverseEvent.objects.filter(participant__in=people):
        events[event.participant_id].append(event)
    falls = _visits_with_a_fall(people)
    concerned = [one for one in people if events[one.code] or falls[one.code]]
    if not concerned:
        return []
    decisions: dict[str, list[ExerciseDecision]] = defaultdict(list)
    for decision in ExerciseDecision.objects.filter(participant__in=concerned):
        decisions[decision.participant_id].append(decision)
    paused = pauses.of_many(concerned)
    tasks = []
    for participant in concerned:
        code = participant.code
        running = _running(paused[code], participant.site.today())
        concerns = [
            *_event_concerns(participant, events[code], decisions[code], paused[code], running),
            *_fall_concerns(participant, falls[code], events[code], decisions[code]),
        ]
        if concerns:
            tasks.append(Task(participant, concerns, running))
    return tasks


def _running(paused: list[Pause], today: date) -> Pause | None:
    confirmed = (pause for pause in paused if pause.is_confirmed and pause.follows_an_event)
    return next((pause for pause in confirmed if not pause.is_over_on(today)), None)


def _grounds(event: AdverseEvent) -> list[str]:
    if event.closure == Closure.ERROR:
        return []
    holds = {
        Ground.PAUSED: event.action_taken in pauses.PAUSING_ACTIONS,
        Ground.SERIOUS: bool(event.criteria),
        Ground.FALL: event.category == Category.FALL,
        Ground.NO_CATEGORY: not event.category,
    }
    return [ground.value for ground in Ground if holds[ground]]


def _event_concerns(
    participant: Participant,
    events: list[AdverseEvent],
    decisions: list[ExerciseDecision],
    paused: list[Pause],
    running: Pause | None,
) -> Iterator[Concern]:
    latest = {decision.event_id: decision for decision in decisions}
    unconfirmed = {pause.event_id: pause for pause in paused if not pause.is_confirmed}
    for event in events:
        grounds, decision, pause = _grounds(event), latest.get(event.pk), unconfirmed.get(event.pk)
        seen = set(decision.grounds) if decision else set()
        is_history = pauses.is_history(event, pauses.known_on(event, participant.site), participant)
        is_new = bool(set(grounds) - seen) and not is_history
        is_corrected = False
        if decision and running and decision.pause_id == running.pk:
            gone = seen - set(grounds)
            if event.closure != Closure.ERROR:
                gone.discard(Ground.NO_CATEGORY)  # giving it one is no correction
            is_corrected = bool(gone)
        if pause or is_new or is_corrected:
            yield Concern(grounds, event=event, pause=pause, is_corrected=is_corrected)


def _visits_with_a_fall(people: Collection[Participant]) -> dict[str, list[Visit]]:
    forms = _forms_with_a_fall().filter(visit__participant__in=people)
    found: dict[str, list[Visit]] = defaultdict(list)
    for visit in Visit.objects.filter(pk__in=forms.values("visit")):
        found[visit.participant_id].append(visit)
    return found


def _fall_concerns(
    participant: Participant,
    visits: list[Visit],
    events: list[AdverseEvent],
    decisions: list[ExerciseDecision],
) -> Iterator[Concern]:
    """The form asks for an adverse event, which then speaks for the fall. Nobody may have recorded one."""
    falls = (event for event in events if {Ground.FALL, Ground.NO_CATEGORY} & set(_grounds(event)))
    recorded = {event.prompted_by for event in falls}
    decided = {decision.visit for decision in decisions}
    for visit in visits:
        is_answered = visit.key in decided or f"{visit.key}:{DEMOGRAPHICS_UPDATE.key}" in recorded
        if participant.has_intervention(visit.date) and not is_answered:
            yield Concern([Ground.FALL.value], visit=visit)
