"""Signing in with the token, and out."""

import re

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse

from extractor.web.forms import Form
from extractor.web.rendering import render
from extractor.web.services import Served
from extractor.web.sessions import SESSION_COOKIE, SESSION_SECONDS, new_session
from extractor.web.settings import is_secret

router = APIRouter(include_in_schema=False)


@router.get("/login")
def login_form(request: Request, services: Served) -> Response:
    if services.secrets.token is None:
        return RedirectResponse("/", 303)
    return render(request, "login", wrong=False)


@router.post("/login")
def login(request: Request, services: Served, form: Form, next: str = "/") -> Response:
    token = services.secrets.token
    if token is None or not is_secret(form.get("token", "").strip(), token):
        return render(request, "login", 403, wrong=True)
    # Only a path of ours: a browser takes //host and /\host for another site.
    response = RedirectResponse(next if re.fullmatch(r"/(?![/\\])[!-~]*", next) else "/", 303)
    # Behind a proxy that ends TLS, only the browser knows the scheme.
    secure = request.headers.get("origin", "").startswith("https:")
    response.set_cookie(
        SESSION_COOKIE, new_session(token), SESSION_SECONDS, httponly=True, secure=secure
    )
    return response


@router.post("/logout")
def logout(request: Request, services: Served) -> Response:
    services.sessions.end(request.cookies.get(SESSION_COOKIE, ""))
    response = RedirectResponse("/login", 303)
    response.delete_cookie(SESSION_COOKIE)
    return response
