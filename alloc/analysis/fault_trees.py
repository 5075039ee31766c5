"""The exact chance of a fault tree's top event, and the tree as a Structure."""

from collections.abc import Iterator, Mapping

from alloc.results.fault_trees import FaultTree, StructureRow
from alloc.study.fault_gates import Gate
from alloc.study.problems import InputError
from reliability.structure.diagram import Builder, TooLargeError, deep_recursion

IN_PROGRESS = -1


def analyse_tree(gates: Mapping[str, Gate], probabilities: Mapping[str, float], top: str | None) -> FaultTree:
    """Exact for independent basic events, however often each appears."""
    top = _top(gates, top)
    builder = Builder()
    down: list[float] = []  # the probability of each basic event, in the diagram's order
    functions: dict[str, int] = {}
    parents: dict[str, list[str]] = {top: []}

    def works(name: str) -> int:
        """The function that is true while this event has not occurred."""
        if functions.get(name) == IN_PROGRESS:
            raise InputError(f'The gate "{name}" is among its own inputs. A fault tree has no cycle.')
        if name not in functions and name in gates:
            functions[name] = IN_PROGRESS
            inputs, failing = gates[name]
            for each in inputs:
                parents.setdefault(each, []).append(name)
            gates_first = sorted(inputs, key=lambda each: each not in gates)  # it gives the smaller diagram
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
    rows = tuple(_rows(gates, probabilities, top, parents))
    return FaultTree(top, probability, len(functions) - len(down), len(down), rows)


def _top(gates: Mapping[str, Gate], given: str | None) -> str:
    inputs = {name for gate in gates.values() for name in gate.inputs}
    tops = [name for name in gates if name not in inputs]
    if not tops:
        raise InputError("Every gate is the input of another, so the tree has a cycle and no top event.")
    if (given is None and len(tops) > 1) or (given is not None and given not in gates):
        raise InputError(
            f"Name the top event with --top. These gates are the input of no other: {', '.join(tops[:20])}."
        )
    return given or tops[0]


def _rows(
    gates: Mapping[str, Gate], probabilities: Mapping[str, float], top: str, parents: dict[str, list[str]]
) -> Iterator[StructureRow]:
    """A study's system is a series, so a top event that is not gets one above it."""
    if gates[top].failing > 1:
        parents = parents | {top: [f"System of {top}"]}
        yield StructureRow(f"System of {top}", None, "OR", None, None)
    for name, above in parents.items():
        gate = _gate_label(gates[name]) if name in gates else None
        yield StructureRow(
            name, above[0] if above else None, gate, "; ".join(above[1:]) or None, probabilities.get(name)
        )


def _gate_label(gate: Gate) -> str:
    count = len(gate.inputs)
    return "OR" if gate.failing == 1 else "AND" if gate.failing == count else f"{count - gate.failing + 1}oo{count}"
