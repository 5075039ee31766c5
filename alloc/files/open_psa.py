"""Reads a coherent fault tree in the Open-PSA Model Exchange Format."""

import math
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError, fromstring  # Expat itself limits the expansion of entities

from alloc.files.limits import MAX_FILE_BYTES
from alloc.study.fault_gates import Gate
from alloc.study.problems import InputError, Problem

REFERENCES = ("gate", "basic-event", "house-event", "event")
DEFINITIONS = tuple(f"define-{kind}" for kind in REFERENCES)
NOT_COHERENT = ("not", "xor", "nand", "nor", "iff", "imply", "cardinality")
REMARKS = ("label", "attributes")


class FaultTreeModel(NamedTuple):
    """A fault tree's gates, and the probabilities of its events, each by name."""

    gates: dict[str, Gate]
    probabilities: dict[str, float]


def read_open_psa(path: Path) -> FaultTreeModel:
    """Read a fault tree from an Open-PSA file, or raise InputError with every problem found."""
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"{path} is larger than the limit of {MAX_FILE_BYTES // 10**6} MB.")
        root = fromstring(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error
    except (ParseError, LookupError, ValueError) as error:
        raise InputError(f"{path} is not sound XML: {error}.") from error
    parser = _FaultTreeParser(path.name, root)
    if parser.problems:
        raise InputError(parser.problems)
    return FaultTreeModel(parser.gates, parser.probabilities)


class _FaultTreeParser:
    """The gates, probabilities and problems of one Open-PSA document, all collected on construction."""

    def __init__(self, file: str, root: Element) -> None:
        self.gates: dict[str, Gate] = {}
        self.probabilities: dict[str, float] = {}
        self.problems: list[Problem] = []
        self._file = file
        self._parameters = {each.get("name"): _body(each) for each in root.iter("define-parameter")}
        for definition in root.iter():
            name, body = definition.get("name", ""), _body(definition)
            if definition.tag in ("define-CCF-group", "define-substitution"):
                self._refuse(name, f"{definition.tag} is not read, and would change the result. Expand it into gates.")
            elif definition.tag in DEFINITIONS:
                if name in self.gates or name in self.probabilities:
                    self._refuse(name, "It is defined twice. Keep one.")
                elif definition.tag == "define-gate":
                    self._add_gate(name, Element("or") if body is None else body, name)
                else:
                    self.probabilities[name] = self._probability(name, body)
        if not self.gates and not self.problems:
            self._refuse("", "It has no define-gate, so it is not an Open-PSA fault tree.")
        for name, gate in self.gates.items():
            for missing in (each for each in gate.inputs if each not in self.gates and each not in self.probabilities):
                self._refuse(name, f'Its input "{missing}" is not defined.')

    def _refuse(self, name: str, message: str) -> None:
        """Record a problem with the definition called `name`."""
        self.problems.append(Problem(self._file, name, message))

    def _add_gate(self, name: str, formula: Element, owner: str) -> None:
        """Add the gate for a formula, and a further gate for each formula nested in it.

        `owner` is the name of the enclosing define-gate, under which problems are reported.
        """
        inputs = []
        operands = [formula] if formula.tag in REFERENCES else list(formula)
        for number, each in enumerate(operands, 1):
            if each.tag in REFERENCES:
                inputs.append(each.get("name", ""))
            else:
                inputs.append(f"{name}/{number}")
                self._add_gate(inputs[-1], each, owner)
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

    def _probability(self, name: str, body: Element | None) -> float:
        """Return an event's constant probability, and record a problem if it has none from 0 to 1."""
        if body is not None and body.tag == "parameter":
            body = self._parameters.get(body.get("name"))
        text = "" if body is None or body.tag not in ("float", "int", "constant", "bool") else body.get("value", "")
        try:
            value = float({"true": "1", "false": "0"}.get(text, text))
        except ValueError:
            value = math.nan
        if not 0 <= value <= 1:
            self._refuse(name, "It needs a probability from 0 to 1, as a float. A time-dependent model is not read.")
        return value


def _body(definition: Element) -> Element | None:
    """Return a definition's first child that is not a label or attributes, or None if it has no such child."""
    return next((each for each in definition if each.tag not in REMARKS), None)
