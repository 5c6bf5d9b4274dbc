"""rediss:// and tls://, with an authority of the tests' own."""

import asyncio
import ipaddress
import queue
import ssl
import threading
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime, timedelta
from urllib.parse import urlsplit

import dask
import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

import obligor
from obligor_scheduler.engines.celery_protocol import Heartbeat, celery_app, connect
from obligor_scheduler.engines.choice import open_engine
from obligor_scheduler.engines.redis_broker import Broker
from tests.scheduler.drills import Stand, squares, totals
from tests.scheduler.rig import PASSWORD, until


def certificate(path):
    """One file with a key and a certificate for 127.0.0.1, which is its own authority."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string(f"CN={path.stem}")
    loopback = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
    signed = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, now, now + timedelta(days=1))
        .add_extension(loopback, critical=False)
        .sign(key, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    private = key.private_bytes(
        pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    path.write_bytes(private + signed.public_bytes(pem))
    return str(path)


@contextmanager
def behind_tls(port, certificate_file):
    """A TLS front for a Redis that was built without it. Gives its port, and what it was sent."""
    context, heard = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), bytearray()
    context.load_cert_chain(certificate_file)

    async def copy(reader, writer, record):
        with closing(writer), suppress(OSError):
            while data := await reader.read(1 << 16):
                record += data
                writer.write(data)

    async def relay(reader, writer):
        answers, questions = await asyncio.open_connection("127.0.0.1", port)
        await asyncio.gather(copy(reader, questions, heard), copy(answers, writer, bytearray()))

    async def serve():
        front = await asyncio.start_server(relay, "127.0.0.1", 0, ssl=context)
        ports.put(front.sockets[0].getsockname()[1])
        await asyncio.to_thread(over.wait)
        front.close()

    ports, over = queue.SimpleQueue(), threading.Event()
    threading.Thread(target=lambda: asyncio.run(serve()), daemon=True).start()
    try:
        yield ports.get(timeout=30), heard
    finally:
        over.set()


def test_a_broker_gets_the_password_only_once_its_certificate_is_verified(service, rig):
    own = certificate(rig.folder / "own.pem")
    with behind_tls(urlsplit(rig.hub("celery")).port, own) as (port, heard):
        bare = f"rediss://:{PASSWORD}@127.0.0.1:{port}"
        job = Stand(rig.folder).job_file()
        with pytest.raises(obligor.ObligorError, match=r"cannot be verified.*ssl_ca_certs"):
            obligor.run(job, engine=bare)
        misnamed = f"rediss://:{PASSWORD}@localhost:{port}?ssl_ca_certs={own}"
        for address in (bare, misnamed):
            app = celery_app(Broker.at(address), stores_results=True)
            with pytest.raises(Exception, match="CERTIFICATE_VERIFY_FAILED"):
                app.connection_for_read().connect()
            with pytest.raises(Exception, match="CERTIFICATE_VERIFY_FAILED"):
                app.backend.client.ping()
        assert not heard

        rig.worker("worker", f"{bare}?ssl_cert_reqs=CERT_REQUIRED&ssl_ca_certs={own}")
        ran = obligor.run(job, engine=f"{bare}?ssl_cert_reqs=required&ssl_ca_certs={own}")
        assert squares(ran) == totals()
        with closing(open_engine(f"{bare}?ssl_cert_reqs=CERT_NONE", service.storage)) as trusting:
            assert trusting.health().outage is None
        with connect(Broker.at(f"{bare}?ssl_ca_certs={own}")) as redis:
            redis.set(Heartbeat.board, "in the way")
        until(lambda: "The heartbeat fails" in rig.log("worker"))
    assert PASSWORD not in rig.log("worker")


@pytest.mark.parametrize(
    ("address", "cause"),
    [
        ("rediss://127.0.0.1?ssl_cert_reqs=requierd", "Did you mean 'required'"),
        ("rediss://127.0.0.1?ssl_cert_reqs=", "cannot be ''"),
        ("rediss://127.0.0.1?ssl_ca_cert=a", "Did you mean 'ssl_ca_certs'"),
        ("rediss://127.0.0.1?ssl_ca_certs=absent.pem", "no such file"),
        ("redis://127.0.0.1?ssl_cert_reqs=required", "is not encrypted"),
    ],
)
def test_a_doubtful_setting_is_refused(address, cause):
    with pytest.raises(obligor.InputError, match=cause):
        Broker.at(address)


def test_a_dask_cluster_says_which_certificates_it_needs(service, rig):
    own, other = (certificate(rig.folder / name) for name in ("own.pem", "other.pem"))
    engine = rig.hub("dask", "--tls-ca-file", own, "--tls-cert", own).replace("tcp", "tls")
    job, setting = Stand(rig.folder).job_file(), "DASK_DISTRIBUTED__COMM__TLS"
    rig.worker("worker", engine, **{f"{setting}__CA_FILE": own, f"{setting}__WORKER__CERT": own})

    def run(authority, cert):
        tls = {"ca-file": authority, "client.cert": cert}
        with dask.config.set({f"distributed.comm.tls.{name}": tls[name] for name in tls}):
            return obligor.run(job, engine=engine)

    with pytest.raises(obligor.InputError, match=f"needs certificates.*{setting}__CLIENT__CERT"):
        run(None, None)
    with pytest.raises(obligor.InputError, match="cannot be used"):
        run(own, str(rig.folder / "absent.pem"))
    for authority, cert in ((other, own), (own, other)):
        with pytest.raises(obligor.ObligorError, match="signed the certificates of both sides"):
            run(authority, cert)
    assert squares(run(own, own)) == totals()
