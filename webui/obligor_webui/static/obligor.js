// Every page works without this file. It adds live updates, upload progress and local times.
"use strict";

const POLL_MILLISECONDS = 1000;
const localTime = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });

function localise(root) {
  for (const time of root.querySelectorAll("time[data-local]")) {
    time.title = time.textContent;
    time.textContent = localTime.format(new Date(time.dateTime));
  }
}

async function fetchPage(url, options) {
  const response = await fetch(url, options);
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  localise(page);
  return page;
}

// Put a fresh element in the place of an old one, keeping the focus and what was unfolded.
function swap(old, fresh) {
  const focused = old.contains(document.activeElement) && document.activeElement.id;
  for (const { id } of old.querySelectorAll("details[open][id]")) {
    fresh.querySelector(`#${CSS.escape(id)}`)?.setAttribute("open", "");
  }
  if (old.isEqualNode(fresh)) return;
  old.replaceWith(fresh);
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
}

// Elements marked data-live follow the server for as long as it marks them so.
async function follow() {
  const live = document.querySelectorAll("[data-live]");
  if (!live.length) return;
  if (!document.hidden) {
    const page = await fetchPage(location.href).catch(() => null);
    document.getElementById("offline").hidden = Boolean(page?.getElementById("main"));
    for (const old of page?.getElementById("main") ? live : []) {
      const fresh = page.getElementById(old.id);
      if (!fresh) return location.reload();
      swap(old, fresh);
    }
    const status = document.getElementById("status");
    const news = page?.getElementById("status")?.textContent;
    if (news && status.textContent !== news) status.textContent = news;
  }
  setTimeout(follow, POLL_MILLISECONDS);
}

function upload(file, url, bar) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest(); // Unlike fetch, it reports progress.
    request.open("POST", `${url}?name=${encodeURIComponent(file.name)}`);
    request.setRequestHeader("Content-Type", "application/octet-stream");
    request.responseType = "json";
    request.upload.onprogress = (event) => (bar.value = event.loaded / event.total);
    request.onloadend = () =>
      request.status === 201
        ? resolve(request.response)
        : reject(new Error(request.response?.error.message ?? "The upload broke off. Try again."));
    request.send(file);
  });
}

async function uploadChosen(picker, card) {
  const { url, limit, limitText, field } = picker.dataset;
  const files = [...picker.files];
  const bar = card.querySelector("progress");
  picker.value = "";
  const large = files.find((file) => file.size > Number(limit));
  if (large) throw new Error(`${large.name} is larger than this server's limit of ${limitText}.`);
  try {
    bar.hidden = false;
    for (const file of files) {
      const { sha256, name } = await upload(file, url, bar);
      const kept = { type: "hidden", name: field, value: `${sha256}/${name}` };
      card.append(Object.assign(document.createElement("input"), kept));
    }
  } finally {
    bar.hidden = true;
  }
}

// The server draws an input's card afresh after each change. The last change wins.
async function redraw(card, changed) {
  const turn = (card.turn = (card.turn ?? 0) + 1);
  const form = card.closest("form");
  card.setAttribute("aria-busy", "true");
  try {
    if (changed.type === "file") await (card.uploading = uploadChosen(changed, card));
    else await card.uploading?.catch(() => null);
    const body = new FormData(form);
    body.set("do", "preview");
    const page = await fetchPage(form.action, { method: "POST", body });
    const fresh = page.getElementById(card.id);
    if (!fresh) throw new Error(page.getElementById("refusal")?.textContent ?? "The server failed.");
    if (turn === card.turn) swap(card, fresh);
  } catch (error) {
    const silent = error instanceof TypeError;
    card.querySelector("[role=alert]").textContent = silent ? "The server does not answer." : error.message;
    card.removeAttribute("aria-busy");
  }
}

const redrawing = new Set();

document.addEventListener("change", ({ target }) => {
  const card = target.closest("[data-redraw]");
  if (!card) return;
  const work = redraw(card, target).finally(() => redrawing.delete(work));
  redrawing.add(work);
});

document.addEventListener("submit", async (event) => {
  const { target: form, submitter } = event;
  if (form.dataset.confirm && !confirm(form.dataset.confirm)) event.preventDefault();
  if (!redrawing.size) return;
  event.preventDefault(); // Sent now, the form would lack a file that is still on its way.
  await Promise.all(redrawing);
  setTimeout(() => form.requestSubmit(submitter));
});

localise(document);
const zone = document.querySelector("[data-own-zone]");
if (zone) zone.value = Intl.DateTimeFormat().resolvedOptions().timeZone;
document.getElementById("problems")?.focus();
setTimeout(follow, POLL_MILLISECONDS);
