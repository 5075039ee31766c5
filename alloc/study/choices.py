"""The type of one line of a plan: the offer that is chosen for a component, and how it is bought."""

from typing import Any, NamedTuple


class _TupleFields(NamedTuple):
    """The named-tuple base of Choice: a component, the offer chosen for it, and its counts of copies and spares."""

    component: str
    alternative: str
    units: int | None = None
    spares: int | None = None


class Choice(_TupleFields):
    """The offer that a plan buys for one component, with its copies, spares, overhaul interval and stock.

    Any of those four numbers may be None where the study allows only one value for it. As a tuple, a Choice is
    (component, alternative, units, spares): `alternative` is the offer's name and `units` the count of redundant
    copies. `overhaul_hours` and `stock`, the count of spare parts held, are attributes only.
    """

    overhaul_hours: float | None
    stock: int | None
    install_year: int | None

    def __new__(
        cls,
        component: str,
        alternative: str,
        units: int | None = None,
        spares: int | None = None,
        overhaul_hours: float | None = None,
        stock: int | None = None,
        install_year: int | None = None,
    ) -> "Choice":
        choice = super().__new__(cls, component, alternative, units, spares)
        choice.overhaul_hours, choice.stock, choice.install_year = overhaul_hours, stock, install_year
        return choice

    @property
    def upkeep(self) -> dict[str, Any]:
        """The choice's overhaul interval, stock and year of purchase, by field name, leaving out any that is None."""
        return {name: figure for name, figure in vars(self).items() if figure is not None}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, tuple) and (*self,) == (*other,) and self.upkeep == getattr(other, "upkeep", {})

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = tuple.__hash__

    def __repr__(self) -> str:
        return f"Choice({', '.join(f'{name}={figure!r}' for name, figure in self._asdict().items())})"

    def _asdict(self) -> dict[str, Any]:
        return dict(zip(self._fields, self, strict=True)) | self.upkeep

    def _replace(self, **changes: Any) -> "Choice":
        return Choice(**self._asdict() | changes)

    @classmethod
    def _make(cls, fields: Any) -> "Choice":  # type: ignore[override]
        return cls(*fields)
