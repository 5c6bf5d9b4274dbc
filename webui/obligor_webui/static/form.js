// The form for a new job: uploads with progress, a check after each change, and a kept draft.
"use strict";

const TYPING_MILLISECONDS = 200;
const LONGEST_PAUSE_MILLISECONDS = 15_000;

const jobForm = () => document.getElementById("job-form");

// Files travel by themselves, so the form has only text to send.
const entered = () =>
  new URLSearchParams([...new FormData(jobForm())].filter(([, value]) => typeof value === "string"));

function send(action, body = entered()) {
  body.set("do", action);
  return fetchPage(jobForm().action, { method: "POST", body });
}

function upload(file, url, bar) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest(); // Unlike fetch, it reports progress.
    request.open("POST", `${url}?name=${encodeURIComponent(file.name)}`);
    request.setRequestHeader("Content-Type", "application/octet-stream");
    request.responseType = "json";
    request.upload.onprogress = (event) => (bar.value = event.loaded / event.total);
    request.onloadend = () => {
      if (request.status === 201) resolve(request.response);
      else if (request.status === 401) reject(new SignedOut());
      else reject(new Error(request.response?.error.message ?? "The upload broke off. Try again."));
    };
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
      // A file that still waits for its preview is replaced like any other.
      for (const waiting of card.querySelectorAll(`:scope > [name="${field}"]`)) {
        if (waiting.value.endsWith(`/${name}`)) waiting.remove();
      }
      const kept = { type: "hidden", name: field, value: `${sha256}/${name}` };
      card.append(Object.assign(document.createElement("input"), kept));
      keepDraft();
    }
  } finally {
    bar.hidden = true;
  }
}

// The server draws an input's card afresh after each change. The last change wins.
async function redraw(card, changed) {
  const turn = (card.turn = (card.turn ?? 0) + 1);
  card.setAttribute("aria-busy", "true");
  try {
    const sending = changed.type === "file" && uploadChosen(changed, card);
    await (card.uploads = Promise.allSettled([card.uploads, sending]));
    await sending;
    const page = await send("preview");
    const fresh = page.getElementById(card.id);
    if (!fresh) throw new Error(page.getElementById("refusal")?.textContent ?? "The server failed.");
    if (turn === card.turn) swap(card, fresh);
    return true;
  } catch (error) {
    card.querySelector("[data-upload-error]").textContent = error.message;
    card.removeAttribute("aria-busy");
    return false;
  }
}

const redrawing = new Set();
let changes = 0;
let checking = Promise.resolve();

// One check runs at a time, and one that a later change has outdated is dropped.
function check() {
  const turn = ++changes;
  document.getElementById("verdict").textContent = "Checking…";
  checking = checking.then(async () => {
    await Promise.all(redrawing);
    if (turn !== changes) return;
    const page = await send("watch").catch((error) => error);
    if (turn !== changes) return;
    document.getElementById("verdict").textContent = page instanceof Error ? page.message : "";
    if (page instanceof Document) showChecked(page);
  });
}

function showChecked(page) {
  for (const old of document.querySelectorAll("[data-checked]")) {
    const fresh = page.getElementById(old.id);
    if (fresh) swap(old, fresh);
  }
  for (const control of jobForm().querySelectorAll("[aria-describedby]:is(input, select, textarea)")) {
    control.ariaInvalid = page.getElementById(control.id)?.getAttribute("aria-invalid") ?? null;
  }
  for (const error of jobForm().querySelectorAll("details .error")) error.closest("details").open = true;
}

// A draft belongs to an entry of the tab's history: a reload finds it, and New job starts afresh.
// Signing in again makes a new entry, which takes over the draft last kept at the same address.
const address = location.pathname + location.search;
const interrupted = isSignIn(document.referrer) ? sessionStorage.getItem(address) : null;
const draftKey = history.state?.draft ?? interrupted ?? `draft-${Date.now()}`;
// Marking the entry also makes a reload ask for the page, rather than post the form again.
const markEntry = () => history.replaceState({ draft: draftKey }, "", location.href);

function keepDraft() {
  try {
    sessionStorage.setItem(address, draftKey);
    sessionStorage.setItem(draftKey, entered());
  } catch {
    // Storage is full or forbidden. The form still works.
  }
}

// Until the draft is back, the empty form takes no input, which would be kept in its place.
async function restoreDraft(kept) {
  const [draft, notice] = ["draft", "offline"].map((id) => document.getElementById(id));
  draft.inert = true;
  for (let pause = POLL_MILLISECONDS; ; pause = Math.min(2 * pause, LONGEST_PAUSE_MILLISECONDS)) {
    const page = await send("preview", new URLSearchParams(kept)).catch(() => null);
    notice.hidden = Boolean(page?.getElementById("draft"));
    if (notice.hidden) return swap(draft, page.getElementById("draft"));
    notice.textContent = "Your draft is kept, but the server did not bring it back. This page keeps trying. New job starts an empty form.";
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
}

// Only the list is renewed, so that typing goes on undisturbed.
async function findStored(box) {
  const sought = box.value;
  await new Promise((resolve) => setTimeout(resolve, TYPING_MILLISECONDS));
  if (box.value !== sought) return;
  const page = await send("preview").catch(() => null);
  const fresh = page?.getElementById(box.dataset.finds);
  if (fresh && box.value === sought) swap(document.getElementById(fresh.id), fresh);
}

document.addEventListener("input", ({ target }) => (target.dataset.finds ? findStored(target) : keepDraft()));
document.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.target.dataset.finds) event.preventDefault(); // It would run the job.
});
addEventListener("beforeunload", (event) => {
  if (document.querySelector(".source progress:not([hidden])")) event.preventDefault();
});
document.addEventListener("change", ({ target }) => {
  if (target.dataset.finds) return;
  const card = target.closest("[data-redraw]");
  if (card) {
    const work = redraw(card, target).finally(() => {
      redrawing.delete(work);
      keepDraft();
    });
    redrawing.add(work);
  }
  check();
});

// It listens first, as the form must not count as sent while it waits for a file.
document.addEventListener("submit", async (event) => {
  if (event.target !== jobForm()) return;
  keepDraft(); // With its nonce, so that Back and a second click make nothing new.
  event.target.enctype = "application/x-www-form-urlencoded";
  if (!redrawing.size) return changes++;
  event.preventDefault();
  const outcomes = await Promise.all(redrawing);
  // A card's button has been drawn afresh by now, unless the new file has no need of it.
  const isPressed = ({ name, value }) => name === event.submitter?.name && value === event.submitter?.value;
  const submitter = [...jobForm().querySelectorAll("button")].find(isPressed);
  if (submitter && outcomes.every(Boolean)) setTimeout(() => jobForm().requestSubmit(submitter));
}, { capture: true });

async function start() {
  const kept = sessionStorage.getItem(draftKey);
  const isPosted = "posted" in document.getElementById("draft").dataset;
  markEntry();
  addEventListener("hashchange", markEntry);
  const zone = document.querySelector("[data-own-zone]");
  if (zone) zone.value = Intl.DateTimeFormat().resolvedOptions().timeZone;
  if (isPosted) keepDraft();
  else if (kept) await restoreDraft(kept);
  document.querySelector("#problems:has(li)")?.focus();
  if (!document.getElementById("verdict").textContent.trim()) check();
}

start();
