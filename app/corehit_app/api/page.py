"""The routes that serve the web page. Those under /page are its own, and no public surface.

They need no key, and say nothing of any job: for that the page calls /v1, as any client does.
"""

from pathlib import Path
from typing import Any

from fastapi import APIRouter, Depends, HTTPException, Response

from corehit.engines import ENGINES
from corehit_app import web
from corehit_app.api import parameters
from corehit_app.api.access import refuse_other_sites
from corehit_app.api.service import TheService
from corehit_app.web.examples import EXAMPLES

router = APIRouter(include_in_schema=False, dependencies=[Depends(refuse_other_sites)])

_FILES = {path.name: path for path in (Path(web.__file__).parent / "static").iterdir()}
# Not left to the system's table, where a wrong entry would stop every script.
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
        "require-trusted-types-for 'script'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",  # Or an upgrade would mix old modules with new.
}


@router.get("/")
def page() -> Response:
    return page_file("index.html")


@router.get("/page/setup")
async def page_setup(service: TheService) -> dict[str, Any]:
    """All that the page would otherwise have to repeat."""
    settings = service.settings
    return {
        "engines": [*ENGINES],
        "options": [
            {
                "name": name,
                "kind": option.kind,
                "meaning": option.meaning,
                "default": settings.job_defaults.get(name, option.default),
                "choices": option.choices,
            }
            for name, option in parameters.SUBMIT.items()
            if name not in parameters.WAIT and (name != "callback_url" or settings.callback_hosts)
        ],
        "examples": [
            {"name": name, "title": example.title, "summary": example.summary}
            for name, example in EXAMPLES.items()
        ],
    }


@router.get("/page/examples/{name}")
def page_example(name: str) -> Response:
    if name not in EXAMPLES:
        raise HTTPException(404, "There is no such example.")
    return Response(EXAMPLES[name].write(), headers=_HEADERS, media_type="text/plain")


@router.get("/page/{name}")
def page_file(name: str) -> Response:
    path = _FILES.get(name)
    if path is None or path.suffix not in _TYPES:
        raise HTTPException(404, "The page has no such file.")
    return Response(path.read_bytes(), headers=_HEADERS, media_type=_TYPES[path.suffix])
