"""Turn a request's body into the operation's request."""

from python_multipart.multipart import parse_options_header
from starlette.datastructures import Headers

from roundsman.api.bodies.form_body import decode_form
from roundsman.api.bodies.json_body import decode_json
from roundsman.models.base import Input
from roundsman.models.problems import RoundsmanError
from roundsman.models.validation import validate
from roundsman.operations import OPERATIONS, Operation


class BodyReader:
    """Reads the body of one request. A type that cannot be read is refused before the body is received."""

    def __init__(self, operation: Operation, headers: Headers) -> None:
        if headers.get("content-encoding", "identity").lower() != "identity":
            raise RoundsmanError.of(
                "unsupported-media-type", "Send the body as it is, without Content-Encoding."
            )
        sent, self._options = parse_options_header(headers.get("content-type"))
        media_type = sent.decode("latin-1").lower()
        if operation.takes_upload:
            if media_type != "multipart/form-data":
                cure = "Upload the log as multipart/form-data, as `curl -F file=@log.csv` does."
                raise _wrong_type(media_type, cure)
        elif media_type != "application/json" and not media_type.endswith("+json"):
            raise _wrong_type(media_type, "Send JSON with the header `Content-Type: application/json`.")
        self.operation = operation.name
        self.form: dict[str, str] | None = None
        """Once an upload has been read: its fields as they were sent, and the file's name."""

    def read(self, body: bytes) -> Input:
        """Decode the body, and check it as the operation's request."""
        return validate(OPERATIONS[self.operation].request, self.decode(body))

    def decode(self, body: bytes) -> object:
        """Decode the body into plain values."""
        operation = OPERATIONS[self.operation]
        if not operation.takes_upload:
            return decode_json(body, self._option(b"charset").lower(), operation.request)
        form = decode_form(body, self._option(b"boundary"))
        self.form = form.without_content()
        return form.fields

    def _option(self, name: bytes) -> str:
        return self._options.get(name, b"").decode("latin-1")


def _wrong_type(media_type: str, cure: str) -> RoundsmanError:
    found = f"The content type is `{media_type}`." if media_type else "The request has no content type."
    return RoundsmanError.of("unsupported-media-type", f"{found} {cure}")
