"""The error that users are meant to read."""


class InputError(ValueError):
    """A fault in the user's files or settings. The message names the place, the cause and the mend."""
