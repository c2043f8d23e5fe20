"""The errors that users are meant to read."""


class BciguiError(Exception):
    """Bad input or a bad situation. The message names the cause and the next step."""


class Cancelled(Exception):
    """The user stopped a long job."""
