import pytest
from conftest import near, run, run_json, shared

import alloc

TREE = """<opsa-mef><define-fault-tree name="t">
<define-gate name="top"><label>Loss</label>
<and><gate name="left"/><or><event name="b"/><event name="c"/></or></and></define-gate>
<define-gate name="left">
<{gate}><basic-event name="a"/><basic-event name="b"/><basic-event name="d"/></{end}></define-gate>
</define-fault-tree><model-data>{events}</model-data></opsa-mef>"""
CHANCES = {"a": 0.1, "b": 0.2, "c": 0.3, "d": 0.4}


@pytest.fixture
def tree(tmp_path):
    def write(gate='atleast min="2"', change=("", "")):
        events = "".join(
            f'<define-basic-event name="{n}"><float value="{p}"/></define-basic-event>' for n, p in CHANCES.items()
        )
        (tmp_path / "tree.xml").write_text(TREE.format(gate=gate, end=gate.split()[0], events=events).replace(*change))
        return tmp_path / "tree.xml"

    return write


def test_a_repeated_event_counts_once_and_the_structure_reads_back(tree, folder, tmp_path):
    """With b down, a or d must be too. With b up, a, c and d all must."""
    expected = 0.2 * (1 - 0.9 * 0.6) + 0.8 * 0.1 * 0.3 * 0.4
    catalog = [
        {"component": n, "alternative": "A", "lcc": 1, "failure_rate": p / (1 - p), "mttr_hours": 1}
        for n, p in CHANCES.items()
    ]
    path = folder(structure=None, catalog=catalog)
    assert run_json("fault-tree", tree(), "--out", path / "structure.csv")["probability"] == near(expected)
    assert 1 - alloc.solve(alloc.read_study(path)).availability == near(expected)


@pytest.mark.parametrize(
    ("gate", "change", "words"),
    [
        ("xor", ("", ""), 'left   Its "xor" gate is not coherent'),
        ('atleast min="4"', ("", ""), "a min from 1"),
        ("or", ('<event name="c"/>', '<event name="e"/>'), '"e" is not defined'),
        ("or", ('<basic-event name="a"/>', '<gate name="top"/>'), "cycle"),
        ("or", ('"0.3"', '"3"'), "from 0 to 1"),
        ("or", ("</opsa-mef>", ""), "not sound XML"),
    ],
)
def test_a_tree_that_cannot_be_worked_out_is_refused_by_name(tree, gate, change, words):
    assert words in run("fault-tree", tree(gate, change), status=2).stderr


@pytest.mark.parametrize(
    ("name", "probability"),
    [
        ("chinese", 1.17058e-3),
        ("baobab1", 1.01708e-4),
        ("das9209", 1.058e-13),
        ("edf9201", 0.324591),
        ("jbd9601", 0.755091),
    ],
)
def test_the_published_aralia_trees(name, probability):
    assert alloc.fault_tree(shared(f"public-data/aralia/{name}.xml")).probability == near(probability, 5e-6)
