"""pip's settings in uv's terms. uv installs several times faster, but reads none of them."""

import ast
from collections.abc import Mapping

# Later sections win, as in pip.
SECTIONS = ("global", "install", ":env:")
# Each setting's variable, and what goes between the items of a list.
VARIABLES = {
    "index-url": ("UV_INDEX_URL", None),
    "extra-index-url": ("UV_EXTRA_INDEX_URL", " "),
    "find-links": ("UV_FIND_LINKS", ","),
    "constraint": ("UV_CONSTRAINT", " "),
    "cert": ("SSL_CERT_FILE", None),
    "timeout": ("UV_HTTP_TIMEOUT", None),
    "default-timeout": ("UV_HTTP_TIMEOUT", None),
}
HARMLESS = {"disable-pip-version-check", "no-color", "progress-bar", "root-user-action"}


def environment_like_pips(listing: str, inherited: Mapping[str, str]) -> dict[str, str] | None:
    """Return the variables under which uv takes packages from where pip would.

    `listing` is the output of `pip config list`. None means that pip has a setting which is not
    carried over, and so must do the work itself.
    """
    settings = []
    for line in listing.splitlines():
        key, _, text = line.partition("=")
        section, _, name = key.rpartition(".")
        try:
            value = str(ast.literal_eval(text))
        except (SyntaxError, ValueError):
            return None
        if section in SECTIONS and name not in HARMLESS and value:
            settings.append((SECTIONS.index(section), name, value))

    # uv's own settings could name another index.
    variables = {name: value for name, value in inherited.items() if not name.startswith("UV_")}
    variables |= {"UV_NO_CONFIG": "1", "UV_INDEX_STRATEGY": "unsafe-best-match"}  # pip's strategy
    for _, name, value in sorted(settings):
        if name not in VARIABLES:
            return None
        variable, separator = VARIABLES[name]
        variables[variable] = separator.join(value.split()) if separator else value
    return variables
