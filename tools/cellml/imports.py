"""The components of a model and their connections, gathered from all the files it imports."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from urllib.parse import unquote

from .document import Element, read_model, read_terms
from .errors import InputError
from .units import Scope

_MOST_COMPONENTS = 10_000


@dataclass(eq=False)
class Component:
    """One use of a <component>; importing it twice makes two."""

    name: str
    element: Element
    units: Scope
    terms: dict[str, set[str]]  # the annotations of its file


@dataclass
class Assembly:
    model: Element
    files: list[Path]
    components: dict[str, Component] = field(default_factory=dict)
    # Each <map_variables>, after the components of its first and second variable.
    links: list[tuple[Component, Component, Element]] = field(default_factory=list)


class _File:
    def __init__(self, path: Path, opened: dict[Path, _File | None]) -> None:
        self.model = read_model(path)
        opened[path.resolve()] = None
        self.units = Scope(self.model)
        self.terms = read_terms(self.model)
        # Each <component>, with the file that it comes from if it is imported.
        self.components: dict[str, tuple[Element, _File | None]] = {}
        for element in self.model.all("import"):
            target = _local_file(element, path)
            source = opened[key] if (key := target.resolve()) in opened else _File(target, opened)
            if source is None:
                raise InputError(element.place, f"<import> of {target} closes a circle of imports. "
                                 "Move what the files share into a file of its own.")
            for units in element.all("units"):
                self.units.imported[units.identifier("name")] = partial(
                    source.units.find, units.required("units_ref"), units)
            for component in element.all("component"):
                self._declare(component, source)
        for component in self.model.all("component"):
            self._declare(component, None)
        opened[path.resolve()] = self

    def _declare(self, element: Element, source: _File | None) -> None:
        name = element.identifier("name")
        if name in self.components:
            raise InputError(element.place, f"a second component is named '{name}'. Rename it.")
        self.components[name] = (element, source)

    def expect(self, name: str, user: Element) -> str:
        if name not in self.components:
            raise InputError(user.place, f"<{user.tag}> names the component '{name}', which "
                             f"{self.model.place.file} does not have. Correct the name.")
        return name

    def family(self, head: str) -> list[str]:
        """A component and all that it encapsulates."""
        trees = self.model.all("encapsulation") + [
            group for group in self.model.all("group")
            if any(kind.attributes.get("relationship") == "encapsulation"
                   for kind in group.all("relationship_ref"))]
        references = [node for tree in trees for node in tree.walk() if node.tag == "component_ref"]
        names = [head]
        for name in names:
            for parent in references:
                if parent.required("component") == name:
                    children = (self.expect(child.required("component"), child)
                                for child in parent.all("component_ref"))
                    names += [child for child in children if child not in names]
        return names


def _local_file(element: Element, importer: Path) -> Path:
    href = element.required("href")
    if re.match(r"[A-Za-z][A-Za-z0-9+.-]+:|[/\\]{2}", href):
        raise InputError(element.place, f"<import> names the URL '{href}', and nothing is fetched. "
                         "Save that file beside this one and import it by its relative path.")
    for spelling in (unquote(href), href, href.replace("\\", "/")):
        if os.path.isfile(importer.parent / spelling):
            return importer.parent / spelling
    raise InputError(element.place, f"<import> names '{href}', but {importer.parent / href} is not "
                     "a file. Put the imported file there.")


def _include(file: _File, names: dict[str, str], assembly: Assembly) -> dict[str, Component]:
    """Adds some components of a file, under the given new names, and the links among them."""
    added: dict[str, Component] = {}
    for name, new_name in names.items():
        element, source = file.components[name]
        if source:
            head = source.expect(element.required("component_ref"), element)
            family = {member: f"{new_name}_{member}" for member in source.family(head)}
            added[name] = _include(source, {**family, head: new_name}, assembly)[head]
            continue
        if len(assembly.components) == _MOST_COMPONENTS:
            raise InputError(element.place, f"the model has more than {_MOST_COMPONENTS} "
                             "components. Give the model of a single cell.")
        while new_name in assembly.components:
            new_name += "_2"
        added[name] = Component(new_name, element, Scope(element, file.units), file.terms)
        assembly.components[new_name] = added[name]
    for connection in file.model.all("connection"):
        connection.expect_only("map_components", "map_variables")
        ends = (connection.all("map_components") or [connection])[0]
        first, second = (file.expect(ends.required(f"component_{i}"), ends) for i in (1, 2))
        if first in added and second in added:
            assembly.links += [(added[first], added[second], link)
                               for link in connection.all("map_variables")]
    return added


def assemble(path: Path) -> Assembly:
    opened: dict[Path, _File | None] = {}
    file = _File(path, opened)
    assembly = Assembly(file.model, list(opened))
    _include(file, {name: name for name in file.components}, assembly)
    return assembly
