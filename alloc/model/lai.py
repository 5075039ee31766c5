"""The seven optimisation models of Lai, Lu and Lu (2017). Every list of models that users see is made from MODELS.

Components that must be chosen together form a group, and each model takes exactly one combination of offers for each
group (eqs 5 and 6). Lai's eqs 8 to 11 give the failure rate of a combination; here each combination is priced
beforehand, so the models need no big-M.
"""

from typing import TYPE_CHECKING, NamedTuple

from alloc.model.limits import IN_EVERY_MODEL, Limit, LimitKind, budget, service_floor
from alloc.model.measures import LCC, TOTAL
from alloc.model.objectives import OBJECTIVES, Objective, delay, failure_rate, life_cycle_cost, total_cost
from alloc.study.problems import InputError
from alloc.study.settings import Settings

if TYPE_CHECKING:
    from alloc.study.types import Study

AIMS: dict[Objective, tuple[str, str]] = {
    failure_rate: ("the lowest failure rate", "Fewest failures"),
    delay: ("the least delay", "Least delay"),
    life_cycle_cost: ("the lowest life-cycle cost", "Least cost"),
    total_cost: ("the lowest sum of life-cycle cost and delay cost", "Least total cost"),
}
"""The two wordings of each objective: one for use in a sentence, and one for a list of choices."""


class Model(NamedTuple):
    """An optimisation model for choosing offers: its title, its objectives and its kinds of constraint.

    There are seven. One, for example, minimises delay within the budget.
    """

    title: str
    minimise: tuple[Objective, ...]
    """The main objective, and then the objectives that break its ties, each in turn."""
    subject_to: tuple[LimitKind, ...]

    @property
    def name(self) -> str:
        """The model's name for `--model` and in JSON."""
        return self.title.lower()

    @property
    def objectives(self) -> tuple[str, ...]:
        """The names of the quantities that the model minimises, such as "lcc": the main one, then the tie-breakers."""
        measure_of = {objective: measure for measure, objective in OBJECTIVES.items()}
        return tuple(measure_of[objective] for objective in self.minimise)

    @property
    def obeys_budget(self) -> bool:
        return budget in self.subject_to

    @property
    def obeys_floor(self) -> bool:
        return service_floor in self.subject_to

    @property
    def aim(self) -> str:
        """The model's aim in words for a sentence, such as "the least delay within the budget"."""
        ending = self._ending(
            " within the budget", " that meets the service floor", " within the budget and the service floor"
        )
        return AIMS[self.minimise[0]][0] + ending

    @property
    def label(self) -> str:
        """The model's aim in a few words for a list of choices, such as "Least delay, within budget"."""
        ending = self._ending(", within budget", ", above the floor", ", within budget and floor")
        return AIMS[self.minimise[0]][1] + (ending or ", with delay")

    def limits(self, study: "Study") -> list[Limit]:
        """Return the study's limits that this model obeys."""
        return [limit for kind in self.subject_to for limit in kind(study)]

    def lacks(self, settings: Settings) -> list[str]:
        """Return the names of the settings that this model needs, and that are not given."""
        needs = {
            "time_value": TOTAL in self.objectives,
            "budget": self.obeys_budget,
            "min_service_reliability": self.obeys_floor,
        }
        return [name for name, needed in needs.items() if needed and getattr(settings, name) is None]

    def least_possible(self, study: "Study") -> float:
        """Return a lower bound on the objective that needs no search: only a discount can take it below 0."""
        discounts = sum(rule.value for rule in study.discounts)
        return -discounts if self.objectives[0] in (LCC, TOTAL) else 0.0

    def _ending(self, for_budget: str, for_floor: str, for_both: str) -> str:
        """Return the text that matches the model's constraints: a budget, a least service reliability, or both.

        Return "" if the model has neither constraint.
        """
        if self.obeys_budget:
            return for_both if self.obeys_floor else for_budget
        return for_floor if self.obeys_floor else ""


def maximise_system_reliability() -> Model:
    """MSysRM: minimise the system's failure rate, subject to the budget (Lai eqs 3 to 17)."""
    return Model("MSysRM", minimise=(failure_rate, life_cycle_cost, delay), subject_to=(budget, *IN_EVERY_MODEL))


def maximise_service_reliability() -> Model:
    """MSerRM: minimise the delay, subject to the budget (Lai eqs 18 to 33)."""
    return Model("MSerRM", minimise=(delay, life_cycle_cost), subject_to=(budget, *IN_EVERY_MODEL))


def minimise_cost() -> Model:
    """MCM: minimise the life-cycle cost, subject to the service floor (Lai eqs 34 to 49)."""
    return Model("MCM", minimise=(life_cycle_cost, delay), subject_to=(service_floor, *IN_EVERY_MODEL))


def integrated() -> Model:
    """Return Lai's integrated model, IM: minimise life-cycle cost plus the cost of delay (Lai eqs 50 to 64).

    It has no budget and no minimum service reliability.
    """
    return Model("IM", minimise=(total_cost, life_cycle_cost), subject_to=IN_EVERY_MODEL)


def integrated_with_budget() -> Model:
    """IM-B: minimise the life-cycle cost plus the cost of delay, subject to the budget (IM with Lai eq. 65)."""
    return Model("IM-B", minimise=(total_cost, life_cycle_cost), subject_to=(budget, *IN_EVERY_MODEL))


def integrated_with_floor() -> Model:
    """Return the model IM-R: minimise life-cycle cost plus delay cost, at a minimum service reliability.

    This is Lai's integrated model, IM, with the constraint of Lai eq. 66 added. Service reliability is the share of the
    year's train-hours that is not lost to delay.
    """
    return Model("IM-R", minimise=(total_cost, life_cycle_cost), subject_to=(service_floor, *IN_EVERY_MODEL))


def integrated_with_budget_and_floor() -> Model:
    """Return the model IM-BR, which minimises life-cycle cost plus the cost of delay under two more limits.

    It is Lai's integrated model (IM) with a budget and a minimum service reliability added (Lai eqs 65 and 66).
    """
    return Model("IM-BR", minimise=(total_cost, life_cycle_cost), subject_to=(budget, service_floor, *IN_EVERY_MODEL))


MODELS = {
    model.name: model
    for model in (
        maximise_system_reliability(),
        maximise_service_reliability(),
        minimise_cost(),
        integrated(),
        integrated_with_budget(),
        integrated_with_floor(),
        integrated_with_budget_and_floor(),
    )
}


def choose_model(settings: Settings, name: str | None) -> Model:
    """Return the optimisation model called `name`, or else the one that the settings name or imply.

    Raise InputError if the name is unknown, or if the model needs a setting, such as a budget, that is not given.
    """
    name = name or settings.model or _default_name(settings)
    model = MODELS.get(name.lower())
    if model is None:
        raise InputError(f'"{name}" is not a model. Choose from: {", ".join(MODELS)}.')
    if missing := model.lacks(settings):
        flags = " and ".join(f"--{each.replace('_', '-')}" for each in missing)
        raise InputError(f"The model {model.name} needs {' and '.join(missing)}. Fill in Settings, or give {flags}.")
    return model


def _default_name(settings: Settings) -> str:
    """Return the name of the optimisation model to use when the user names none.

    The default is Lai's model IM, which minimises life-cycle cost plus the cost of delay, subject to the budget and the
    minimum service reliability where they are given. If delay has no money value and there is a budget, it is MSerRM,
    which minimises delay. If delay has no money value and the only one of those limits is a minimum service
    reliability, it is MCM, which minimises cost.
    """
    given = {"b": settings.budget, "r": settings.min_service_reliability}
    suffix = "".join(letter for letter, limit in given.items() if limit is not None)
    if settings.time_value is None and suffix:
        return "mcm" if suffix == "r" else "mserrm"
    return f"im-{suffix}".rstrip("-")
