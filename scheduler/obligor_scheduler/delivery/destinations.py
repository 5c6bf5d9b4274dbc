"""Mail, chat and webhooks, reached through Apprise at the URLs that the operator has given."""

import copy
import logging
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal
from urllib.parse import quote, unquote

from obligor_workers.base.errors import InputError

Tone = Literal["info", "success", "warning", "failure"]
NAMED = re.compile(r"([A-Za-z0-9_-]{1,64})=(.*)", re.DOTALL)
SEND_SECONDS = 30
SHORTEST_SECRET = 4
# By the names of Apprise's classes: the services that render Markdown in a title or in plain text,
# and those where an @ calls people, whether or not they do.
RENDERING = {"NotifyDiscord", "NotifyMattermost", "NotifyWorkflows"}
MENTIONING = RENDERING | {"NotifyMatrix", "NotifySlack", "NotifyTelegram", "NotifyZulip"}
ZERO_WIDTH_SPACE = "\u200b"


@dataclass(frozen=True)
class Message:
    title: str
    text: str
    tone: Tone
    footer: Sequence[str] = ()
    """Lines that hold no user's text, such as a link. They are never cut or escaped."""
    attachments: Sequence[Path] = ()


@dataclass(frozen=True)
class Recipient:
    """One address or channel of a destination. Each is sent to by itself, and fails by itself."""

    label: str
    plugin: Any = field(repr=False)
    secrets: Sequence[str] = field(repr=False)

    def send(self, message: Message) -> str | None:
        """Returns why it failed, if it did."""
        import apprise

        title, body = self._inert(message)
        result = apprise.Apprise(self.plugin).notify(
            body,
            title,
            message.tone,
            body_format=apprise.NotifyFormat.TEXT,
            attach=list(map(str, message.attachments)) or None,
            timeout=SEND_SECONDS * (1 + len(message.attachments)),
        )
        if result:
            return None
        why = " ".join(dict.fromkeys(entry.message for entry in result.logs()))
        for secret in self.secrets:
            why = re.sub(re.escape(secret), "***", why, flags=re.IGNORECASE)
        return why[:500] or "It gave no reason."

    def _inert(self, message: Message) -> tuple[str, str]:
        """The title and the body, in a form that a chat shows as it was written."""
        title, text = " ".join(message.title.split()), message.text
        classes = {each.__name__ for each in type(self.plugin).__mro__}
        # Apprise escapes a body that it knows to be Markdown, and a title only as a part of that.
        is_escaped = self.plugin.resolve_format("text") == "markdown"
        if is_escaped or classes & MENTIONING:
            title, text = _without_mentions(title), _without_mentions(text)
        if classes & RENDERING:
            text = text if is_escaped else _without_markdown(text)
            title = (
                title if is_escaped and not self.plugin.title_maxlen else _without_markdown(title)
            )
        if "NotifyDiscord" in classes:  # It refuses a long message, where others cut it.
            text = text[: self.plugin.body_maxlen - len("\n\n".join([title, "", *message.footer]))]
        return title, "\n\n".join([text, *message.footer])


class Destination:
    """Any part of its URL may be the secret, even the host or the path. So none is ever shown."""

    def __init__(self, given: str, number: int) -> None:
        """`given` is a URL, with or without NAME= before it, and `number` its place in the list."""
        import apprise

        # Apprise's own lines can hold parts of a URL.
        logging.getLogger("apprise").propagate = False
        named = NAMED.fullmatch(given)
        self.name = named[1] if named else None
        self.url = named[2] if named else given
        plugin = apprise.Apprise.instantiate(self.url, apprise.AppriseAsset(app_id="Obligor"))
        if plugin is None:
            raise InputError(
                f"--notify: Apprise cannot use URL number {number}, which is not shown as it may "
                "hold a secret. Write one such as mailtos://user:password@example.org, "
                "slack://TokenA/TokenB/TokenC or jsons://example.org/hook."
            )
        self.takes_files: bool = plugin.attachment_support
        label, plugins = f"{self.name or number} ({plugin.service_name})", _split(plugin)
        self.recipients = [
            Recipient(f"{label}, recipient {n}" if plugins[1:] else label, each, _secrets(self.url))
            for n, each in enumerate(plugins, 1)
        ]


def read_destinations(given: Iterable[str]) -> list[Destination]:
    return [Destination(each, number) for number, each in enumerate(dict.fromkeys(given), 1)]


def _split(plugin: Any) -> list[Any]:
    """A copy of the plug-in for each of its recipients, if it sends to each in turn."""
    if hasattr(plugin, "smtp_host"):
        # A mail counts as failed if the server refuses anyone who is copied in.
        copied = (plugin.cc | plugin.bcc) - {address for _, address in plugin.targets}
        plugin.targets += [(plugin.names.get(each, False), each) for each in sorted(copied)]
        plugin.cc, plugin.bcc = set(), set()
    for attribute in ("targets", "channels"):
        if isinstance(recipients := getattr(plugin, attribute, None), list) and recipients[1:]:
            copies = [copy.copy(plugin) for _ in recipients]
            for each, recipient in zip(copies, recipients, strict=True):
                setattr(each, attribute, [recipient])
            # A plug-in's length is the number of requests that it makes.
            if sum(map(len, copies)) == len(plugin):
                return copies
    return [plugin]


def _secrets(url: str) -> list[str]:
    """Each part of a URL in the forms that an error may quote, the longest first."""
    parts = {part for part in re.split(r"[/:@?&=#]", url.partition("://")[2]) if part}
    forms = {form for part in parts for form in (part, unquote(part), quote(part, safe=""))}
    return sorted((form for form in forms if len(form) >= SHORTEST_SECRET), key=len, reverse=True)


def _without_mentions(text: str) -> str:
    """An unseen space keeps a chat from taking text for a mention or a link."""
    return re.sub(r"@|:(?=//)|<(?=[!#])", rf"\g<0>{ZERO_WIDTH_SPACE}", text)


def _without_markdown(text: str) -> str:
    return re.sub(r"[\\*_~`\[\]()<>|#]", r"\\\g<0>", text)
