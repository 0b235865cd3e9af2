"""What clerks have said that doubtful columns mean, remembered for each layout."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from sqlalchemy import Connection, delete, select

from steelclear.store import private
from steelclear.store.database import Database
from steelclear.store.private import column_answers

Answers = Mapping[str, Mapping[str, str]]  # by layout, and then by heading


def remembered(connection: Connection) -> Answers:
    found: dict[str, dict[str, str]] = defaultdict(dict)
    if private.exists(connection, column_answers):
        for layout, heading, meaning in connection.execute(select(column_answers)):
            found[layout][heading] = meaning
    return dict(found)


def remember(database: Database, answers: Answers) -> None:
    """In place of what was said of those layouts before."""
    rows = [(layout, *each) for layout, said in answers.items() for each in said.items()]
    if not answers:
        return
    with database.writing() as connection:
        private.prepare(connection)
        connection.execute(delete(column_answers).where(column_answers.c.layout.in_(list(answers))))
        if rows:
            connection.execute(column_answers.insert().values(rows))
        connection.commit()


def forget(database: Database, layouts: Iterable[str]) -> None:
    remember(database, {layout: {} for layout in layouts})
