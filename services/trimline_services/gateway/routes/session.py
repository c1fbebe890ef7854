"""Who am I, and signing a browser in and out."""

from fastapi import APIRouter, HTTPException, Request, Response
from pydantic import BaseModel

from trimline import InputError
from trimline_services.gateway import access
from trimline_services.gateway.bodies import JsonBody, described
from trimline_services.gateway.context import Gateway
from trimline_services.gateway.guards import SESSION_PATH

router = APIRouter(tags=["Access"])


class SignIn(BaseModel):
    token: str


class Session(BaseModel):
    role: access.Role | None
    token_required: bool


@router.get(SESSION_PATH)
async def who_am_i(gateway: Gateway, request: Request) -> Session:
    """The caller's role, or null without a valid token."""
    settings = gateway.settings
    return Session(role=access.role_of(request, settings), token_required=settings.token_required)


@router.post(SESSION_PATH, openapi_extra=described(SignIn))
async def sign_in(gateway: Gateway, body: JsonBody, request: Request, response: Response) -> Session:
    """Sets a cookie that stands for the token for 12 hours."""
    if not gateway.settings.token_required:
        return Session(role="planner", token_required=False)
    token = body.get("token") if isinstance(body, dict) else None
    if not isinstance(token, str):
        raise InputError("token: is required, as text")
    role = access.role_of_token(token.strip(), gateway.settings)
    if role is None:
        raise HTTPException(401, "token: is not one that this gateway knows")
    response.set_cookie(
        access.COOKIE,
        access.session_cookie(token.strip()),
        max_age=access.SESSION_SECONDS,
        httponly=True,
        samesite="strict",
        secure=request.headers.get("origin", "").startswith("https:"),
    )
    return Session(role=role, token_required=True)


@router.delete(SESSION_PATH)
async def sign_out(gateway: Gateway, response: Response) -> Session:
    """Removes the cookie."""
    response.delete_cookie(access.COOKIE, httponly=True, samesite="strict")
    required = gateway.settings.token_required
    return Session(role=None if required else "planner", token_required=required)
