"""A seam is a place where parts are chosen by name, and where other packages may add their own."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pkgutil import resolve_name
from typing import Any, Generic, TypeVar

from bcigui.common.errors import BciguiError
from bcigui.common.logs import log_error

_Part = TypeVar("_Part")


class PluginError(BciguiError):
    """A plug-in is missing or does not work. The message names it."""


@dataclass(eq=False)
class Seam(Generic[_Part]):
    """The parts of one entry-point group. Only an installed name leads to an import."""

    group: str
    noun: str
    built_in: Mapping[str, str | _Part]
    """A part, or its 'module:name'. These are never shadowed, and need no package metadata."""
    accepts: Callable[[Any], bool]
    expected: str
    """What an entry point must name, in words."""
    _loaded: dict[str, _Part] = field(default_factory=dict, init=False)
    _failed: dict[str, str] = field(default_factory=dict, init=False)

    def names(self) -> list[str]:
        """The built-in ones, then those that are installed, whether or not they work."""
        return [*self.built_in, *sorted(self._installed())]

    def load(self, name: str) -> _Part:
        if name in self.built_in:
            part = self.built_in[name]
            return resolve_name(part) if isinstance(part, str) else part
        if name not in self._loaded and name not in self._failed:
            self._import(name)
        if name in self._failed:
            raise PluginError(self._failed[name])
        return self._loaded[name]

    def problem(self, name: str) -> str:
        """Why the part cannot be loaded, or ''."""
        try:
            self.load(name)
        except PluginError as error:
            return str(error)
        return ""

    def blame(self, name: str, error: BaseException) -> str:
        """The message for an error in a plug-in's own code. Its traceback is logged."""
        cause = error if isinstance(error, BciguiError) else f"{type(error).__name__}: {error}"
        where = f", with the log in {path}" if (path := log_error(error)) else ""
        return f"The {self.noun} '{name}' failed ({cause}). Tell its author{where}."

    def package_of(self, name: str) -> str:
        """The name and version of the package that adds the part, or '' for any other."""
        packages = (entry.dist for entry in self._entries() if entry.name == name)
        return next((f"{each.name} {each.version}" for each in packages if each), "")

    def module_of(self, name: str) -> str:
        """The module that its entry point names, or '' if it has none."""
        return min(self._installed().get(name, {""})).partition(":")[0]

    def _import(self, name: str) -> None:
        targets = self._installed().get(name)
        if not targets:
            raise PluginError(
                f"The {self.noun} '{name}' is not installed. Install the plug-in that adds it, "
                f"or choose among {', '.join(self.names())}."
            )
        if len(targets) > 1:
            self._failed[name] = (
                f"Several packages add a {self.noun} '{name}': {', '.join(sorted(targets))}. "
                "Uninstall all but one."
            )
            return
        try:
            part = resolve_name(min(targets))
            if not self.accepts(part):
                raise BciguiError(f"{min(targets)} is not {self.expected}")
            self._loaded[name] = part
        except (Exception, SystemExit) as error:
            self._failed[name] = self.blame(name, error)

    def _installed(self) -> dict[str, set[str]]:
        """What each name points to."""
        found: dict[str, set[str]] = {}
        for entry in self._entries():
            target = re.sub(r"\s|\[.*", "", entry.value)  # without its extras
            found.setdefault(entry.name, set()).add(target)
        return found

    def _entries(self) -> Iterator[Any]:
        """A package with unreadable metadata hides no other."""
        from importlib.metadata import distributions

        for package in distributions():
            try:
                entries = package.entry_points.select(group=self.group)
            except (OSError, TypeError, ValueError):
                continue
            yield from (entry for entry in entries if entry.name not in self.built_in)
