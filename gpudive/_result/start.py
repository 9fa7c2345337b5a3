"""What has become of the user's start."""

from dataclasses import dataclass

_MEANINGS = {
    "kept": "it is a solution",
    "completed": "its decisions hold, and the rest was filled in",
    "repaired": "some of its values had to change",
    "dropped": "no solution came of it",
}


@dataclass(frozen=True)
class StartReport:
    """What has become of the start of a run.

    Attributes:
        status: "kept", "completed", "repaired" or "dropped".
        violations: what the given values break, whatever the open ones are.
        unknown: its names that the model does not have.
    """

    status: str
    violations: list[str]
    unknown: list[str]

    def __str__(self) -> str:
        broken = f"; {self.violations[0]}" if self.violations else ""
        return f"{self.status}: {_MEANINGS[self.status]}{broken}"
