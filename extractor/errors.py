"""The errors that a user can mend."""


class NewwordsError(Exception):
    """Bad input, settings or surroundings. The message names the place and the cause."""


class ConfigError(NewwordsError):
    """A setting or a rule is not valid."""


class Unreadable(Exception):
    """A cause without a place, which whoever catches it adds."""
