"""The planning page: static files that call the public API, and Plotly's script for their charts."""

import gzip
import hashlib
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path

from fastapi import FastAPI, HTTPException, Request, Response

from roundsman.examples import EXAMPLES_FOLDER

_STATIC = Path(__file__).parent / "static"

_MEDIA_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
    ".csv": "text/csv",
}
"""Fixed here, since Windows takes its own from a registry that often calls scripts plain text."""

_HEADERS = {
    "Cache-Control": "no-cache",
    "Vary": "Accept-Encoding",
    "X-Content-Type-Options": "nosniff",
    # Plotly styles its charts inline, and draws a chart for download from a blob.
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' blob: data:; connect-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'self'",
}


def mount(app: FastAPI) -> None:
    """Add `/` and `/static/...` to the application, outside its OpenAPI schema."""
    files = {
        path.relative_to(_STATIC).as_posix(): path
        for path in _STATIC.rglob("*")
        if path.suffix in _MEDIA_TYPES
    }
    page = files.pop("index.html")
    files["plotly.min.js"] = _plotly_script()
    files["example-log.csv"] = EXAMPLES_FOLDER / "logs" / "year-export.csv"
    files["example-assets.csv"] = EXAMPLES_FOLDER / "logs" / "year-assets.csv"

    @app.api_route("/", methods=["GET", "HEAD"], include_in_schema=False)
    def planning_page(request: Request) -> Response:
        return _send(page, request)

    @app.api_route("/static/{name:path}", methods=["GET", "HEAD"], include_in_schema=False)
    def static_file(name: str, request: Request) -> Response:
        if name not in files:
            raise HTTPException(404)
        return _send(files[name], request)


def _plotly_script() -> Path:
    """Find the script in Plotly's Python package, without importing the package."""
    package = find_spec("plotly")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("The planning page needs the `plotly` package.", name="plotly")
    return Path(package.origin).parent / "package_data" / "plotly.min.js"


def _send(path: Path, request: Request) -> Response:
    compress = "gzip" in request.headers.get("accept-encoding", "")
    body, tag = _load(path, path.stat().st_mtime_ns, compress)
    headers = _HEADERS | {"ETag": tag}
    if tag in request.headers.get("if-none-match", ""):
        return Response(status_code=304, headers=headers)
    if compress:
        headers["Content-Encoding"] = "gzip"
    return Response(body, media_type=_MEDIA_TYPES[path.suffix], headers=headers)


@lru_cache(maxsize=256)
def _load(path: Path, modified: int, compress: bool) -> tuple[bytes, str]:
    """Read one version of a file, and give it an entity tag."""
    body = gzip.compress(path.read_bytes(), 6, mtime=0) if compress else path.read_bytes()
    return body, f'"{hashlib.sha256(body).hexdigest()[:32]}"'
