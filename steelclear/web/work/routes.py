"""Each work page and each form, with the role that it takes."""

from collections.abc import Awaitable, Callable
from functools import partial

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse
from starlette.concurrency import run_in_threadpool

from steelclear.domain.approvals import Role
from steelclear.errors import Forbidden
from steelclear.messages import say
from steelclear.office import users
from steelclear.web.access import Caller, same
from steelclear.web.address import Address
from steelclear.web.bodies import form_of, text_of
from steelclear.web.book_cache import BookCache
from steelclear.web.page import Page
from steelclear.web.responding import Builder, respond
from steelclear.web.visit import Visit
from steelclear.web.work import approving, breaks, entries, inquiry, job_page, staff, today, uploading
from steelclear.web.work.office import Office, Post

Shows = Callable[[Office, Visit], Page | Response]
Acts = Callable[[Post], str]  # gives the page to go to

# Each with the section of the menu that it belongs to.
WORK_PAGES: dict[str, tuple[Role, str, Shows]] = {
    "/today": ("viewer", "/today", today.today),
    "/upload": ("clerk", "/upload", uploading.upload_page),
    "/enter": ("clerk", "/enter", entries.entry_page),
    "/work": ("clerk", "/today", job_page.job_page),
    "/break": ("clerk", "/reconciliation", breaks.break_page),
    "/proposals": ("viewer", "/proposals", approving.proposals_page),
    "/proposal": ("viewer", "/proposals", approving.proposal_page),
    "/inquiry": ("viewer", "/inquiry", inquiry.inquiry_page),
    "/users": ("viewer", "/users", staff.users_page),
}
FORMS: dict[str, tuple[Role, Acts]] = {
    "/upload": ("clerk", uploading.upload),
    "/enter": ("clerk", entries.enter),
    "/firm": ("clerk", entries.enter_firm),
    "/work": ("clerk", uploading.press_button),
    "/settle": ("clerk", today.settle_through),
    "/break": ("clerk", breaks.close_or_reopen),
    "/inquiry": ("clerk", inquiry.record_and_download),
    "/proposal": ("approver", approving.decide),
    "/policy": ("approver", approving.set_policy),
    "/users": ("approver", staff.change_users),
    "/password": ("viewer", staff.change_password),
}


def routes(office: Office, cache: BookCache) -> APIRouter:
    router = APIRouter(include_in_schema=False)
    for path, (role, section, shows) in WORK_PAGES.items():
        router.add_api_route(path, _page(cache, role, section, partial(shows, office)))
    for path, (role, acts) in FORMS.items():
        router.add_api_route(path, _form(office, role, acts, with_files=path == "/upload"), methods=["POST"])
    return router


def _page(cache: BookCache, role: Role, section: str, build: Builder) -> Callable[[Request], Response]:
    def endpoint(request: Request) -> Response:
        _require(request.state.caller, role)
        return respond(cache, request, build, section, of_a_day=False, live=True)

    return endpoint


def _form(
    office: Office, role: Role, acts: Acts, with_files: bool
) -> Callable[[Request], Awaitable[Response]]:
    async def endpoint(request: Request) -> Response:
        caller: Caller = request.state.caller
        _require(caller, role)
        form = await form_of(request, with_files)
        try:
            if not (caller.form_token and same(text_of(form, "form_token"), caller.form_token)):
                raise Forbidden(say("this form is not from your present sign-in. Open its page again"))
            post = Post(office, caller, Address(request.url.path, request.query_params), form)
            return RedirectResponse(await run_in_threadpool(acts, post), 303)
        finally:
            await form.close()

    return endpoint


def _require(caller: Caller, role: Role) -> None:
    if caller.user:
        users.require(caller.user, role)
    elif not caller.may(role):
        raise Forbidden(
            say("This console only reads. Work in it needs a user: whoever runs it can make one.")
        )
