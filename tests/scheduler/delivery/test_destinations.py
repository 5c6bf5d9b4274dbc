"""What chat services are sent. Their requests are caught, and never leave the process."""

import json
import re
import socket

import pytest
import requests

from obligor_scheduler.delivery.destinations import Destination, Message

TEXT = "@everyone <@123> <!channel> [click](https://example.org) **now** `x` ~~y~~"
LINK = "https://risk.example.org/jobs/1?alert=2"
CHATS = {
    "discord": f"discord://{'1' * 18}/{'a' * 64}",
    "discord with embeds": f"discord://{'1' * 18}/{'a' * 64}?format=markdown",
    "mattermost": f"mmost://127.0.0.1/{'a' * 26}",
    "teams": f"workflows://127.0.0.1/{'a' * 32}/{'b' * 43}",
}


@pytest.fixture
def sent(monkeypatch):
    """A function that sends a message to a URL, and gives each text of the request."""
    bodies = []

    def accept(session, request, **settings):
        bodies.append(json.loads(request.body))
        response = requests.Response()
        response.status_code, response._content = 200, b""
        return response

    def texts_of(url, message):
        (recipient,) = Destination(url, 1).recipients
        assert recipient.send(message) is None
        return list(map(json.loads, re.findall(r'"(?:[^"\\]|\\.)*"', json.dumps(bodies.pop()))))

    monkeypatch.setattr(requests.Session, "send", accept)
    monkeypatch.setattr(socket, "getaddrinfo", lambda *place: pytest.fail(f"it sought {place}"))
    return texts_of


@pytest.mark.parametrize("chat", CHATS)
def test_a_users_text_is_no_markdown_and_calls_nobody(sent, chat):
    texts = sent(CHATS[chat], Message(f"Title {TEXT}", f"Body {TEXT}", "info", [LINK]))
    whole = "\n".join(text for text in texts if "click" in text)
    # What is left once each escaped character is taken out is what a chat would act on.
    assert not re.search(r"@\w|[*`~<\[\]]|://example", re.sub(r"\\.", "", whole))
    shown = re.sub(r"\\(.)", r"\1", whole).replace("\u200b", "")
    assert all(part in shown for part in (f"Title {TEXT}", f"Body {TEXT}", LINK))
    assert not any("👉" in text for text in texts)


def test_escapes_do_not_make_a_message_too_long_for_discord(sent):
    texts = sent(CHATS["discord"], Message("_" * 200, "*" * 1500, "info", [LINK]))
    (content,) = (text for text in texts if LINK in text)
    assert len(content) <= 2000


def test_a_webhook_gets_the_text_as_it_is(sent):
    assert TEXT in sent("json://127.0.0.1/", Message("Title", TEXT, "info"))
