"""Finds what liblsl would dislike in a configuration, without letting it try.

At any error liblsl drops the whole file and searches the network. These are the rules of its
inireader.cpp and api_config.cpp.
"""

import re
from collections.abc import Callable
from ipaddress import ip_address

_BLANK = " \t\r\n"  # to liblsl, a no-break space is a letter
_SCOPES = ("Machine", "Link", "Site", "Organization", "Global")


def fault_in(content: bytes) -> str:
    """The first one, as 'line N ...', or '' if there is none."""
    section, seen = "", set()
    for number, line in enumerate(content.decode("latin-1").split("\n"), start=1):
        key, _, value = (part.strip(_BLANK) for part in line.partition("="))
        if line.startswith("[") and "]" in line:
            section = f"{line[1 : line.index(']')]}."
        elif line.strip(_BLANK) and not line.startswith(";"):
            if line.startswith("[") or not key or not value or section + key in seen:
                return (
                    f"line {number} is not a new 'key = value' "
                    "(a comment needs ';' in the first column)"
                )
            seen.add(section + key)
            if (rule := _RULES.get(section + key)) and not rule[0](value):
                return f"line {number} must give {key} as {rule[1]}, with nothing after it"
    return ""


def _is_address(text: str) -> bool:
    try:
        ip_address(text)
    except ValueError:
        return False
    return True


def _is_address_set(value: str) -> bool:
    """Without its braces it would count as empty, which for Interfaces means all."""
    members = filter(None, (each.strip(_BLANK) for each in value[1:-1].split(",")))
    return value[0] + value[-1] == "{}" and all(map(_is_address, members))


_ADDRESSES = (_is_address_set, "IP addresses in braces, such as {127.0.0.1}")
_RULES: dict[str, tuple[Callable[[str], object], str]] = {
    "log.level": (re.compile(r"(-[0-3]|\d)(\D.*)?").fullmatch, "a number from -3 to 9"),
    "ports.IPv6": (
        re.compile("disabled?|allow(ed)?|forced?").fullmatch,
        "disable, allow or force",
    ),
    "multicast.ResolveScope": (
        re.compile("|".join(_SCOPES).lower()).fullmatch,
        "machine, link, site, organization or global",
    ),
    "multicast.IPv6MulticastGroup": (
        lambda value: _is_address(f"FF02:{value}"),
        "an IPv6 address less its first group",
    ),
    "multicast.Interfaces": _ADDRESSES,
    "multicast.AddressesOverride": _ADDRESSES,
    **{f"multicast.{scope}Addresses": _ADDRESSES for scope in _SCOPES},
}
