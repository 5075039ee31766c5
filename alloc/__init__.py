"""Choose among rail suppliers' offers for life-cycle cost and service reliability.

The names in `__all__` are the public interface. They load on first use, which keeps the command line quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from alloc.api import build_model, evaluate, front, read_study, solve, sweep, write_report
    from alloc.results.plans import Front, InfeasibleError, Plan, SolverError, Sweep
    from alloc.study.problems import InputError
    from alloc.study.types import Choice, Study

__all__ = [
    "Choice",
    "Front",
    "InfeasibleError",
    "InputError",
    "Plan",
    "SolverError",
    "Study",
    "Sweep",
    "build_model",
    "evaluate",
    "front",
    "read_study",
    "solve",
    "sweep",
    "write_report",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'alloc' has no attribute {name!r}")
    import_module("alloc.engine_path").check_engines()
    modules = map(import_module, ("alloc.study.problems", "alloc.study.types", "alloc.results.plans", "alloc.api"))
    return next(getattr(module, name) for module in modules if hasattr(module, name))


def __dir__() -> list[str]:
    return __all__
