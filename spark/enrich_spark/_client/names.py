"""The names of a frame's columns, which in pandas need not be strings."""

from collections.abc import Sequence

from .errors import UsageError


def find_column(names: Sequence[object], wanted: str) -> int | None:
    """The position of the column of that name, else of that name in another letter case."""
    matches = [i for i, name in enumerate(names) if name == wanted] or [
        i for i, name in enumerate(names) if str(name).lower() == str(wanted).lower()
    ]
    if len(matches) > 1:
        raise UsageError(f'Several columns are called "{wanted}". Rename all but one.')
    return matches[0] if matches else None


def refuse_clashes(
    existing: Sequence[object], added: Sequence[str], remedy: str, *, fold_case: bool
) -> None:
    taken = {name.lower() if fold_case else name for name in existing if isinstance(name, str)}
    for name in added:
        key = name.lower() if fold_case else name
        if key in taken:
            raise UsageError(f'There would be two columns called "{name}". {remedy}')
        taken.add(key)
