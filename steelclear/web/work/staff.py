"""The users page: an approver adds and disables users, and everyone changes their own password."""

from steelclear.domain.approvals import ROLES
from steelclear.errors import Forbidden, Refused
from steelclear.ledger.writer import Writer
from steelclear.messages import say
from steelclear.office import users
from steelclear.web.bodies import text_of
from steelclear.web.forms import Button, Field, Form
from steelclear.web.page import Page
from steelclear.web.panels import LONG, Panel, held
from steelclear.web.signing_in import new_password
from steelclear.web.visit import Visit
from steelclear.web.wording import label
from steelclear.web.work.office import Office, Post
from steelclear.web.wrong_passwords import told_to_wait

_NEW = (
    Field("password", say("Password, of at least 8 characters"), "password", required=True),
    Field("again", say("The password again"), "password", required=True),
)


def users_page(_: Office, visit: Visit) -> Page:
    caller = visit.caller
    if caller.user is None:
        raise Forbidden(say("this page is for users who have signed in"))
    present = Field("present", say("Your present password"), "password", required=True)
    text = say("You will then sign in again.")
    own = Form(
        "password",
        "/password",
        [Button(say("Change my password"))],
        title=say("My password"),
        text=text,
        fields=[present, *_NEW],
    )
    if not caller.may("approver"):
        return Page(say("Users"), forms=[own])
    table = users.listing(visit.book.connection)
    roles = [(role, label(role, "role")) for role in ROLES]
    fields = [
        Field("name", say("User name"), required=True),
        Field("role", label("role"), value="clerk", options=roles),
        *_NEW,
    ]
    text = say(
        "A viewer reads. A clerk also records and settles. An approver also approves, and manages users."
    )
    forms = [
        Form(
            "add",
            "/users",
            [Button(say("Add the user"), "add")],
            title=say("Add a user"),
            text=text,
            fields=fields,
        )
    ]
    if others := [str(row["name"]) for row in table if row["name"] != caller.name and not row["disabled"]]:
        chosen = Field("name", say("User name"), options=[(name, name) for name in others])
        text = say("For a forgotten password, disable the user and add them again.")
        buttons = [Button(say("Disable"), "disable")]
        forms.append(
            Form("disable", "/users", buttons, title=say("Disable a user"), text=text, fields=[chosen])
        )
    panel = Panel("users", say("Users"), held(table), rows=LONG, in_the_books=False, downloads=False)
    return Page(say("Users"), panels=[panel], forms=[*forms, own])


def change_users(post: Post) -> str:
    if post.text("step") == "disable":
        users.disable(post.writer, post.text("name"))
    else:
        users.add(post.writer, post.text("name"), post.text("role"), new_password(post.form))
    return post.address.live("/users")


def change_password(post: Post) -> str:
    name, wrong_passwords = post.caller.name, post.office.wrong_passwords
    # The user is signed in, so the name is all that need be counted.
    if seconds := wrong_passwords.seconds_to_wait(name, address=name):
        raise Refused(told_to_wait(seconds))
    with post.office.database.reading() as connection:
        if not users.with_password(connection, name, text_of(post.form, "present")):
            raise Refused(say("The name or the password is wrong."))
    wrong_passwords.forgive(name, address=name)
    # A viewer may write this much.
    users.set_password(Writer(post.office.database, signed_in=lambda _: name), name, new_password(post.form))
    return post.address.live("/")
