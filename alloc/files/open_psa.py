"""Reads a coherent fault tree in the Open-PSA Model Exchange Format, from one file or from several."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError, fromstring  # Expat itself limits the expansion of entities

from alloc.files.limits import MAX_FILE_BYTES
from alloc.study.fault_gates import Gate
from alloc.study.problems import InputError, Problem

REFERENCES = ("gate", "basic-event", "house-event", "event")
EVENTS = tuple(f"define-{kind}" for kind in REFERENCES)
PARAMETER = "define-parameter"
CONTAINERS = ("define-fault-tree", "define-component", "model-data")
NOT_COHERENT = ("not", "xor", "nand", "nor", "iff", "imply", "cardinality")
REMARKS = ("label", "attributes")
CHANGES_THE_RESULT = {
    "define-CCF-group": "Expand it into gates.",
    "define-substitution": "Expand it into gates.",
    "define-alignment": "Work out each phase by itself, and weight the results by their time fractions.",
    "include": "Name the included file on the command line too, and remove this element.",
}
"""The elements that are refused, each with what to do in its place."""
UNITS_OF_A_PROBABILITY = (None, "bool", "int", "float")
MOST_NESTING = 50


class FaultTreeModel(NamedTuple):
    """A fault tree's gates and the probabilities of its events, each by name, and a warning for each part not read."""

    gates: dict[str, Gate]
    probabilities: dict[str, float]
    warnings: tuple[str, ...]


class _Definition(NamedTuple):
    """A definition of an event or a parameter, with the fault trees and components that enclose it as its `scope`."""

    element: Element
    file: str
    scope: tuple[str, ...]
    is_private: bool

    @property
    def name(self) -> str:
        return self.element.get("name", "")

    @property
    def path(self) -> str:
        """The full name, such as Tree.Component.Name, by which even a private definition can be named from outside."""
        return ".".join((*self.scope, self.name))

    @property
    def body(self) -> Element | None:
        """The XML element with the definition's content, such as a gate's formula, or None if there is none.

        It is the first child other than <label> and <attributes>.
        """
        return next((each for each in self.element if each.tag not in REMARKS), None)


def read_open_psa(paths: Sequence[Path]) -> FaultTreeModel:
    """Read the one model that these Open-PSA files make up, or raise InputError with every problem found."""
    parser = _FaultTreeParser([(path.name, _root(path)) for path in paths])
    if parser.problems:
        raise InputError(parser.problems)
    return FaultTreeModel(parser.gates, parser.probabilities, tuple(parser.warnings))


def _root(path: Path) -> Element:
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"{path} is larger than the limit of {MAX_FILE_BYTES // 10**6} MB.")
        return fromstring(path.read_bytes())
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error
    except (ParseError, LookupError, ValueError) as error:
        raise InputError(f"{path} is not sound XML: {error}.") from error


class _Namespace:
    """The events, or the parameters, of a model. A private name is known only in its own scope, or by its full path."""

    def __init__(self, definitions: list[_Definition]) -> None:
        self._by_path: dict[str, _Definition] = {}
        self._public: dict[str, _Definition] = {}
        self._uses = Counter(each.name for each in definitions)
        self.repeated: list[_Definition] = []
        for each in definitions:
            is_first = self._by_path.setdefault(each.path, each) is each
            if not is_first or (not each.is_private and self._public.setdefault(each.name, each) is not each):
                self.repeated.append(each)

    def find(self, name: str, scope: tuple[str, ...]) -> _Definition | None:
        """Return what a name means within a scope: the definition in the nearest enclosing one, or the public one."""
        paths = (".".join((*scope[:depth], name)) for depth in range(len(scope), -1, -1))
        return next((self._by_path[path] for path in paths if path in self._by_path), self._public.get(name))

    def label(self, definition: _Definition) -> str:
        """Return the name to show: the definition's own, or its full path if it is private and shares its name."""
        return definition.path if definition.is_private and self._uses[definition.name] > 1 else definition.name


class _FaultTreeParser:
    """The gates, probabilities, problems and warnings of some Open-PSA documents, all collected on construction."""

    def __init__(self, documents: list[tuple[str, Element]]) -> None:
        self.gates: dict[str, Gate] = {}
        self.probabilities: dict[str, float] = {}
        self.problems: list[Problem] = []
        self.warnings: list[str] = []
        found = [each for file, root in documents for each in self._definitions(root, file, (), is_private=False)]
        events = [each for each in found if each.element.tag != PARAMETER]
        self._events = _Namespace(events)
        self._parameters = _Namespace([each for each in found if each.element.tag == PARAMETER])
        for each in (*self._events.repeated, *self._parameters.repeated):
            self._refuse(
                each, 'It is defined twice. Keep one; or if they are different things, give each role="private".'
            )
        for each in events:
            if each.element.tag == "define-gate":
                self._add_gate(self._events.label(each), Element("or") if each.body is None else each.body, each)
            else:
                self.probabilities[self._events.label(each)] = self._probability(each)
        if not self.gates and not self.problems:
            self.problems.append(
                Problem(documents[0][0], "", "It has no define-gate, so it is not an Open-PSA fault tree.")
            )

    def _definitions(
        self, within: Element, file: str, scope: tuple[str, ...], is_private: bool
    ) -> Iterator[_Definition]:
        """Yield the definitions of events and parameters inside an element, and report all else that it holds."""
        for element in within:
            own = _Definition(element, file, scope, element.get("role", "private" * is_private) == "private")
            tag = element.tag.rpartition("}")[2]
            if tag in (*EVENTS, PARAMETER):
                yield own
            elif tag in CONTAINERS and len(scope) < MOST_NESTING:
                yield from self._definitions(element, file, (*scope, own.name) if own.name else scope, own.is_private)
            elif tag in CHANGES_THE_RESULT:
                self._refuse(own, f"{tag} is not read, and would change the result. {CHANGES_THE_RESULT[tag]}")
            elif tag not in REMARKS:
                self.warnings.append(f'{file}: {tag} "{own.name}" is not read. Only the fault trees are worked out.')

    def _refuse(self, definition: _Definition, message: str) -> None:
        self.problems.append(Problem(definition.file, definition.name, message))

    def _add_gate(self, name: str, formula: Element, owner: _Definition) -> None:
        """Add the gate for a formula within the define-gate `owner`, and another for each formula nested in it."""
        inputs = []
        operands = [formula] if formula.tag in REFERENCES else list(formula)
        for number, each in enumerate(operands, 1):
            if each.tag not in REFERENCES:
                inputs.append(f"{name}/{number}")
                self._add_gate(inputs[-1], each, owner)
            elif meant := self._events.find(each.get("name", ""), owner.scope):
                inputs.append(self._events.label(meant))
            else:
                inputs.append(each.get("name", ""))
                self._refuse(
                    owner, f'Its input "{inputs[-1]}" is not defined. If it is in another file, name that too.'
                )
        if formula.tag != "atleast":
            inputs = list(dict.fromkeys(inputs))
        least = formula.get("min", "")
        failing = {"and": len(inputs), "atleast": int(least) if least.isdecimal() else 0}.get(formula.tag, 1)
        if formula.tag in NOT_COHERENT:
            self._refuse(owner, f'Its "{formula.tag}" gate is not coherent. Only and, or and atleast are read.')
        elif formula.tag not in ("and", "or", "atleast", *REFERENCES):
            self._refuse(owner, f'"{formula.tag}" is not read. Only and, or and atleast are.')
        elif not 1 <= failing <= len(inputs) or len(set(inputs)) < len(inputs):
            self._refuse(owner, "A gate needs inputs; atleast needs different ones, and a min from 1 to their number.")
        self.gates[name] = Gate(tuple(inputs), failing)

    def _probability(self, event: _Definition) -> float:
        """Return an event's constant probability, and record a problem if it has none from 0 to 1."""
        source, body, units = event, event.body, [event.element.get("unit")]
        for _ in range(MOST_NESTING):
            named = None if body is None or body.tag != "parameter" else body.get("name", "")
            if body is None or named is None or not (parameter := self._parameters.find(named, source.scope)):
                break
            units += [body.get("unit"), parameter.element.get("unit")]
            source, body = parameter, parameter.body
        text = "" if body is None or body.tag not in ("float", "int", "constant", "bool") else body.get("value", "")
        try:
            value = float({"true": "1", "false": "0"}.get(text, text))
        except ValueError:
            value = math.nan
        if unit := next((each for each in units if each not in UNITS_OF_A_PROBABILITY), None):
            self._refuse(event, f'Its figure is in "{unit}", so it is no probability. Give one from 0 to 1.')
        elif not 0 <= value <= 1:
            self._refuse(event, "It needs a probability from 0 to 1, as a float. A time-dependent model is not read.")
        return value
