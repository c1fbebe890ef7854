"""Who am I, and signing a browser in and out."""

from fastapi import APIRouter, HTTPException, Request, Response
from pydantic import BaseModel, Field
from starlette.concurrency import run_in_threadpool

from trimline import InputError
from trimline_services.gateway import access, slowing
from trimline_services.gateway.bodies import JsonBody, described
from trimline_services.gateway.context import Context, Gateway
from trimline_services.gateway.guards import SESSION_PATH
from trimline_services.store import users

router = APIRouter(tags=["Access"])


class SignIn(BaseModel):
    """A user's token, or one of the two in the settings."""

    token: str


class Session(BaseModel):
    """Only a named user has a `name`."""

    role: users.Role | None
    token_required: bool
    name: str | None = Field(default=None, exclude_if=lambda name: name is None)


def _session(caller: access.Caller | None, gateway: Context) -> Session:
    name = caller.name if caller and caller.name != caller.role else None
    return Session(
        role=caller.role if caller else None, token_required=gateway.settings.token_required, name=name
    )


@router.get(SESSION_PATH)
async def who_am_i(gateway: Gateway, request: Request) -> Session:
    """The caller's role, or null without a valid token."""
    caller = await run_in_threadpool(access.caller_of, request, gateway)
    if caller is None and access.bearer_token(request):
        await slowing.wrong_token(request)
    return _session(caller, gateway)


@router.post(SESSION_PATH, openapi_extra=described(SignIn))
async def sign_in(gateway: Gateway, body: JsonBody, request: Request, response: Response) -> Session:
    """Sets a cookie that stands for the token for 12 hours."""
    if not gateway.settings.token_required:
        return _session(access.ANYONE, gateway)
    token = body.get("token") if isinstance(body, dict) else None
    if not isinstance(token, str):
        raise InputError("token: is required, as text")
    caller = await run_in_threadpool(access.caller_with, token.strip(), gateway)
    if caller is None:
        await slowing.wrong_token(request)
        raise HTTPException(401, "token: is not one that this gateway knows")
    response.set_cookie(
        access.COOKIE,
        await run_in_threadpool(access.session_cookie, token.strip(), gateway),
        max_age=access.SESSION_SECONDS,
        httponly=True,
        samesite="strict",
        secure=request.headers.get("origin", "").startswith("https:"),
    )
    return _session(caller, gateway)


@router.delete(SESSION_PATH)
def sign_out(gateway: Gateway, request: Request, response: Response) -> Session:
    """Ends the session, for every copy of its cookie."""
    if cookie := request.cookies.get(access.COOKIE):
        with gateway.database.writing() as connection:
            users.end_session(connection, cookie)
    response.delete_cookie(access.COOKIE, httponly=True, samesite="strict")
    return _session(None if gateway.settings.token_required else access.ANYONE, gateway)
