"""Looks up the names of components, offers and suppliers that a sheet refers to, and reports unknown ones."""

import re
from collections.abc import Iterable, Mapping

from alloc.study.names import Names, name_key
from alloc.study.problems import Findings, Origin
from alloc.study.types import Element, Offer, Subject
from alloc.tables.reader import Record


class NameResolver:
    """An index of a study's elements, offers, lots and suppliers, for resolving the names that other sheets use.

    A look-up returns the study's own spelling. If there is no match, it reports an error at the cell and returns None.
    """

    def __init__(self, elements: Mapping[str, Element], offers: Iterable[Offer], findings: Findings) -> None:
        self.offers = tuple(offers)
        self.elements, self.names, self.findings = elements, Names(elements), findings
        self._offers: dict[str, list[str]] = {}
        self._by_full_name: dict[tuple[str, str], str] = {}
        self._alternatives: dict[str, Names] = {}
        self.lots, self.suppliers = Names(element.lot for element in elements.values() if element.lot), Names()
        for offer in self.offers:
            if offer.supplier:
                self.suppliers.add(offer.supplier)
                self._by_full_name[offer.component, name_key(f"{offer.alternative} ({offer.supplier})")] = (
                    offer.alternative
                )
            self._offers.setdefault(offer.component, []).append(offer.alternative)

    def alternatives(self, component: str) -> Names:
        if component not in self._alternatives:
            self._alternatives[component] = Names(self._offers.get(component, []))
        return self._alternatives[component]

    def find_alternative(self, component: str, text: str) -> str | None:
        """Return the name of the offer for `component` that `text` refers to, or None if there is none.

        The text may have the supplier in brackets or not, as in "D1 (Acme)" or "D1".
        """
        return self.alternatives(component).find(text) or self._by_full_name.get((component, name_key(text)))

    def element(self, text: str, origin: Origin, column: str, groups: bool = False) -> str | None:
        """Return the component that `text` names, or None. With `groups`, a group is accepted too."""
        name = self.names.find(text)
        if name is None:
            self.findings.error(origin, column, f'"{text}" is not in Structure.{self.names.hint(text)}')
        elif self.elements[name].children and not groups:
            self.findings.error(origin, column, f'"{name}" is a group. Name one of its components.')
            return None
        return name

    def alternative(self, component: str, text: str, origin: Origin, column: str) -> str | None:
        name = self.find_alternative(component, text)
        if name is None:
            offers = self._offers.get(component, [])
            hint = self.alternatives(component).hint(text) or f" It has: {', '.join(offers[:8]) or 'none'}."
            self.findings.error(origin, column, f'"{component}" has no offer "{text}".{hint}')
        return name

    def supplier(self, text: str, origin: Origin, column: str) -> str | None:
        if (name := self.suppliers.find(text)) is None:
            self.findings.error(origin, column, f'"{text}" has made no offer.{self.suppliers.hint(text)}')
        return name

    def subject(self, record: Record, groups: bool = False) -> Subject | None:
        """Return the (component, offer name) that a row refers to, or None if either is invalid or unknown.

        The offer name is None if its cell is blank. With `groups`, the row may name a group in place of a component.
        """
        origin, values, faulty, *_ = record
        if faulty & {"component", "alternative"}:
            return None
        name = self.element(values["component"], origin, "component", groups)
        if not name:
            return None
        if "alternative" not in values:
            return name, None
        alternative = self.alternative(name, values["alternative"], origin, "alternative")
        return (name, alternative) if alternative else None

    def offer(self, text: str, origin: Origin, column: str) -> tuple[str, str] | None:
        """Parse text such as "Doors: D1" into a component's name and the name of one of its offers.

        Either name may itself hold a colon. If there is no such offer, report an error at the cell that `origin` and
        `column` give, and return None.
        """
        splits = [(text[: colon.start()].strip(), text[colon.end() :].strip()) for colon in re.finditer("[:：]", text)]
        if not splits:
            self.findings.error(origin, column, f'{column} is "{text}". Write an offer as component: alternative.')
            return None
        named = [(name, right) for left, right in splits if (name := self.names.find(left))]
        # Prefer a split that names an offer, then one that names an element, so that any error is the most useful.
        left, right = next((pair for pair in named if self.find_alternative(*pair)), (named or splits)[0])
        component = self.element(left, origin, column)
        alternative = component and self.alternative(component, right, origin, column)
        return (component, alternative) if component and alternative else None
