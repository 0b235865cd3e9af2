"""Why a command was refused. A refused command has changed nothing."""

from collections.abc import Iterable
from typing import NamedTuple

from steelclear.messages import joined, say

PROBLEMS_SHOWN = 50


class Problem(NamedTuple):
    """One fault in the input. A line of 0 means the file as a whole."""

    file: str
    line: int
    cause: str
    # Other input could cure it, as an account cures a fill that came before it.
    may_be_early: bool = False

    def __str__(self) -> str:
        if not self.file:
            return self.cause
        if self.line:
            return say("{file}, line {line}: {cause}", file=self.file, line=self.line, cause=self.cause)
        return say("{file}: {cause}", file=self.file, cause=self.cause)


class Refused(Exception):
    """The base of every refusal."""


class BadInput(Refused):
    """Input that cannot be read, or cannot be true."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        lines = [str(problem) for problem in self.problems[:PROBLEMS_SHOWN]]
        if len(self.problems) > PROBLEMS_SHOWN:
            lines.append(say("... and {count} more", count=len(self.problems) - PROBLEMS_SHOWN))
        super().__init__(joined("\n", lines))


class NotReady(Refused):
    """A day cannot settle yet: it is open, unconfirmed, or short of prices."""


class NotFound(Refused):
    """The ledger holds no such view, account, contract, batch or settled day."""


class Unavailable(Refused):
    """The database is missing, busy, full, unreachable or of a newer format."""


class Forbidden(Refused):
    """This user may not do that."""


class Conflict(Refused):
    """The ledger is no longer as it was when the request was made."""


class AwaitsApproval(Refused):
    """A correction was not made, but recorded as a proposal for an approver."""

    def __init__(self, proposal: int) -> None:
        self.proposal = proposal
        super().__init__(say("the correction waits for an approver, as proposal {number}", number=proposal))
