"""Works out the reliability of each group in the system's tree from that of its components.

Most groups follow from the formula of their gate. Networks and groups with shared members need a decision diagram.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from alloc.pricing.gates import combine
from alloc.study.problems import InputError, Problem
from alloc.study.sharing import entangled, sharing_within
from alloc.study.types import NETWORK, Element, Study
from reliability.markov.gates import Repairable, repeated
from reliability.structure.diagram import Builder, Diagram, TooLargeError, deep_recursion
from reliability.structure.measures import repairable


class Logic(NamedTuple):
    """A binary decision diagram for the condition that some components or groups all work.

    Its variables, `members`, are components or groups that fail independently of one another.
    """

    members: list[str]
    """The names of the elements that are the diagram's variables. They fail independently of one another."""
    diagram: Diagram
    vote: int | None
    """The count of members that must work, for a network that survives any one failure and no more, like a ring.

    For any other structure the field is None.
    """


class Structure:
    """A cache of binary decision diagrams, for a study's networks and its groups with shared elements.

    A diagram says which combinations of working elements keep a group working. Each is built when it is first needed.
    """

    def __init__(self, study: Study) -> None:
        self.study = study
        self._entangled = entangled(study)
        self._sharing = sharing_within(study)
        self._known: dict[tuple[tuple[str, ...], bool], Logic] = {}

    def needs_diagram(self, group: Element) -> bool:
        """Return whether the group's reliability needs a binary decision diagram, and not a simple gate formula.

        It does if the group is a network, or if some element appears under it more than once, since the formulas for
        OR, AND and K out of N assume independent inputs.
        """
        return group.gate == NETWORK or group.name in self._sharing

    def logic(self, elements: tuple[str, ...], *, open_up: bool = False) -> Logic:
        """Return the binary decision diagram of the event that all of these elements work.

        With `open_up`, the elements are groups, and each is expanded into its children instead of being a single
        variable of the diagram. Raise InputError if the diagram would be too large.
        """
        if (elements, open_up) not in self._known:
            try:
                with deep_recursion():
                    self._known[elements, open_up] = self._built(elements, open_up)
            except TooLargeError:
                origin = self.study.elements[elements[0]].origin
                message = f'"{elements[0]}" is too interwoven to work out exactly. Share less, or split the network.'
                raise InputError([Problem(origin.file, origin.cell("element"), message)]) from None
        return self._known[elements, open_up]

    def _built(self, elements: tuple[str, ...], open_up: bool) -> Logic:
        """Build the binary decision diagram for the condition that the named `elements` all work.

        A group is one variable of the diagram, unless shared elements make it dependent on others. It is then replaced
        by its children. This keeps the variables few and independent. With `open_up`, the `elements` themselves are
        always replaced by their children.
        """
        builder = Builder()
        members: list[str] = []
        functions: dict[str, int] = {}

        def works(name: str) -> int:
            """Return the binary decision diagram's node for the event that the component or group `name` works."""
            if name in functions:
                return functions[name]
            if name in self._entangled or (open_up and name in elements):
                functions[name] = group_works(self.study.elements[name])
            else:
                functions[name] = builder.member(len(members))
                members.append(name)
            return functions[name]

        def group_works(group: Element) -> int:
            if group.gate != NETWORK:
                return builder.at_least(group.required, [works(child) for child in group.children])
            links = _breadth_first([self.study.elements[child] for child in group.children])
            terminals = group.connects or list(dict.fromkeys(end for link in links for end in link.connects))
            return builder.connected(
                [(link.connects[0], link.connects[1], works(link.name)) for link in links], terminals
            )

        root = builder.all_of([works(name) for name in elements])
        is_network = open_up and self.study.elements[elements[0]].gate == NETWORK
        all_but_one = len(members) - 1
        each_member = [builder.member(number) for number in range(len(members))]
        is_ring = is_network and all_but_one > 0 and builder.at_least(all_but_one, each_member) == root
        return Logic(members, builder.diagram(root), all_but_one if is_ring else None)


def _breadth_first(links: Sequence[Element]) -> list[Element]:
    """Return a network's links in breadth-first order, starting from the first end of the first link.

    Adjacent links then become nearby variables in the binary decision diagram. Links that cannot be reached from the
    start come last.
    """
    nodes = [links[0].connects[0]]
    ordered: dict[str, Element] = {}
    for node in nodes:  # the list grows during the loop
        for link in links:
            if node in link.connects and link.name not in ordered:
                ordered[link.name] = link
                nodes += [end for end in link.connects if end not in nodes]
    return [*ordered.values(), *(link for link in links if link.name not in ordered)]


class Items(dict[str, Repairable]):
    """A mapping from each component's or group's name to the failure rate and P(down)/P(up) of one instance of it.

    A group is worked out when it is first looked up.
    """

    def __init__(
        self, structure: Structure, components: Mapping[str, Repairable], quantities: Mapping[str, Any] | None = None
    ) -> None:
        """Start from the failure rate and P(down)/P(up) of one installed instance of each component.

        `quantities` gives some components' counts of instances within one instance of their parent group. Any other
        element has the quantity that the Structure table states.
        """
        super().__init__(components)
        self._quantities = quantities or {}
        self._structure, self._study = structure, structure.study

    def __missing__(self, name: str) -> Repairable:
        group = self._study.elements[name]
        if self._structure.needs_diagram(group):
            self[name] = self._from_diagram(self._structure.logic((name,), open_up=True))
        else:
            self[name] = combine(self._study.settings, group, list(map(self.whole, group.children)))
        return self[name]

    def whole(self, name: str) -> Repairable:
        """Return the failure rate and P(down)/P(up) of all of an element's instances within one parent, in series.

        For example, with 4 motors to a car, the result for the motor is that of 4 motors in series.
        """
        return repeated(self[name], self.quantity(name))

    def quantity(self, name: str) -> Any:
        """Return how many of the named element are installed in one instance of its parent, such as motors per car."""
        return self._quantities.get(name, self._study.elements[name].quantity)

    def count(self, name: str) -> Any:
        """Return how many of the named component or group are installed in the whole system."""
        return self._study.parent_items(name) * self.quantity(name)

    def in_series(self, elements: Sequence[str]) -> Repairable:
        """Return the failure rate and P(down)/P(up) of the named components or groups in series.

        A binary decision diagram is used, so a component that belongs to several of them is counted only once.
        """
        return self._from_diagram(self._structure.logic(tuple(elements)))

    def _from_diagram(self, logic: Logic) -> Repairable:
        return repairable(logic.diagram, list(map(self.whole, logic.members)))
