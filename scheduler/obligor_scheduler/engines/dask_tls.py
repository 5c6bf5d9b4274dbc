"""A tls:// address needs certificates, which Dask takes from its own settings."""

import ssl
from collections.abc import Iterator

from distributed import Security

from obligor_workers.base.errors import InputError

SETTING = "DASK_DISTRIBUTED__COMM__TLS"


def check_certificates(address: str, role: str) -> None:
    """Refuse to go on without the certificates of a `role`, "client" or "worker"."""
    if not address.startswith("tls://"):
        return
    try:
        if Security().get_connection_args(role)["ssl_context"]:
            return
        cause = "needs certificates"
    except (OSError, ValueError) as error:
        cause = f"needs certificates, and those given cannot be used ({error})"
    own = f"{SETTING}__{role.upper()}"
    raise InputError(
        f"engine: {address} {cause}. Name the authority's in {SETTING}__CA_FILE, this machine's "
        f"in {own}__CERT, and its key in {own}__KEY.",
        field="engine",
    )


def refused_certificate(address: str, error: BaseException) -> str | None:
    """Explain an attempt to connect that failed at the certificates, if this one did."""
    # In TLS 1.3 a client has ended its handshake when it is refused, and may just be hung up on.
    hung_up = (BrokenPipeError, ConnectionResetError) if address.startswith("tls://") else ()
    causes = (cause for cause in _chain(error) if isinstance(cause, (ssl.SSLError, *hung_up)))
    if not (cause := next(causes, None)):
        return None
    return (
        f"The Dask scheduler at {address} answers, but TLS fails ({cause}). Check that the "
        f"authority in {SETTING}__CA_FILE signed the certificates of both sides."
    )


def _chain(error: BaseException | None) -> Iterator[BaseException]:
    while error:
        yield error
        error = getattr(error, "real_error", None) or error.__cause__ or error.__context__
