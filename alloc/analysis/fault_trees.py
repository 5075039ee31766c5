"""Works out the exact chance of a fault tree's top event, and turns the tree into rows of the Structure sheet."""

from collections.abc import Iterator, Mapping

from alloc.results.fault_trees import FaultTree, StructureRow
from alloc.study.fault_gates import Gate
from alloc.study.problems import InputError
from reliability.structure.diagram import Builder, TooLargeError, deep_recursion

IN_PROGRESS = -1
"""The mark of a fault-tree gate whose inputs are still being built; meeting such a gate again reveals a cycle."""


def analyse_tree(gates: Mapping[str, Gate], probabilities: Mapping[str, float], top: str | None) -> FaultTree:
    """Return the probability of a fault tree's top event, and the tree as rows of the workbook's Structure sheet.

    The probability is exact for independent basic events, however often each appears. With `top` None, the top event is
    the one gate that is the input of no other.
    """
    top = _top_event(gates, top)
    builder = Builder()
    down: list[float] = []  # the probability of each basic event, in the diagram's order
    functions: dict[str, int] = {}
    parents: dict[str, list[str]] = {top: []}

    def works(name: str) -> int:
        """Return the decision diagram's node for the condition that the named fault-tree event has not occurred."""
        if functions.get(name) == IN_PROGRESS:
            raise InputError(f'The gate "{name}" is among its own inputs. A fault tree has no cycle.')
        if name not in functions and name in gates:
            functions[name] = IN_PROGRESS
            inputs, failing = gates[name]
            for each in inputs:
                parents.setdefault(each, []).append(name)
            gates_first = sorted(inputs, key=lambda each: each not in gates)  # this order gives a smaller diagram
            required = len(inputs) - failing + 1
            functions[name] = builder.at_least(required, [works(each) for each in gates_first])
        elif name not in functions:
            functions[name] = builder.member(len(down))
            down.append(probabilities[name])
        return functions[name]

    try:
        with deep_recursion():
            probability = builder.down_probability(works(top), down)
    except TooLargeError:
        raise InputError(
            f'The tree under "{top}" is too interwoven to work out exactly. Try its branches with --top.'
        ) from None
    rows = tuple(_structure_rows(gates, probabilities, top, parents))
    return FaultTree(top, probability, len(functions) - len(down), len(down), rows)


def _top_event(gates: Mapping[str, Gate], given: str | None) -> str:
    """Return the name of a fault tree's top gate: `given`, or else the only gate that is the input of no other.

    Raise InputError if the given name is not a gate, or if the tree does not show which gate is the top.
    """
    inputs = {name for gate in gates.values() for name in gate.inputs}
    tops = [name for name in gates if name not in inputs]
    if not tops:
        raise InputError("Every gate is the input of another, so the tree has a cycle and no top event.")
    if (given is None and len(tops) > 1) or (given is not None and given not in gates):
        raise InputError(
            f"Name the top event with --top. These gates are the input of no other: {', '.join(tops[:20])}."
        )
    return given or tops[0]


def _structure_rows(
    gates: Mapping[str, Gate], probabilities: Mapping[str, float], top: str, parents: dict[str, list[str]]
) -> Iterator[StructureRow]:
    """Yield a row of the workbook's Structure sheet for each gate and basic event of a fault tree.

    `parents` maps each name to the gates of which it is an input. A study's system must be a series, so a top event
    that is not an OR gate gets an OR gate above it.
    """
    if gates[top].failing > 1:
        parents = parents | {top: [f"System of {top}"]}
        yield StructureRow(f"System of {top}", None, "OR", None, None)
    for name, above in parents.items():
        gate = _gate_label(gates[name]) if name in gates else None
        parent = above[0] if above else None
        also_under = "; ".join(above[1:]) or None
        yield StructureRow(name, parent, gate, also_under, probabilities.get(name))


def _gate_label(gate: Gate) -> str:
    """Return a fault-tree gate's type as the Structure sheet writes it: OR, AND, or a vote such as 2oo3.

    The first number of a vote counts the inputs that must work.
    """
    count = len(gate.inputs)
    if gate.failing == 1:
        return "OR"
    if gate.failing == count:
        return "AND"
    return f"{count - gate.failing + 1}oo{count}"
