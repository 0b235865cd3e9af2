"""A request to a console that runs in this process, so that a kill takes the console with it."""

from contextlib import closing
from pathlib import Path

from fastapi.testclient import TestClient

from steelclear.errors import Refused
from steelclear.store.database import Database
from steelclear.web.app import create_app


def post(db, story, user, path, *given):
    """`given` holds files, and fields as NAME=VALUE. It answers and exits as a command would."""
    headers = {"authorization": f"Bearer {(story / f'{user}.token').read_text()}"}
    files = [("files", (Path(each).name, Path(each).read_bytes())) for each in given if "=" not in each]
    body = {"files": files, "data": dict(each.split("=") for each in given if "=" in each)} if given else {}
    try:
        with (
            closing(Database(db)) as database,
            TestClient(create_app(database), "http://localhost") as client,
        ):
            answer = client.post(f"/api/v1{path}", headers=headers, **body)
    except Refused as refusal:
        print(refusal)
        return 2
    print(f"seal {answer.json().get('seal')}" if answer.is_success else answer.text)
    return 0 if answer.is_success else 2
