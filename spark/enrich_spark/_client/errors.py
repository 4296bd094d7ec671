class EnrichError(Exception):
    """An expected failure. The message gives the cause and what to do."""


class UsageError(EnrichError):
    """The options are wrong, so trying again cannot help."""


def exit_code(error: Exception) -> int:
    return 2 if isinstance(error, UsageError) else 1
