// Every page works without this file. It adds live updates, local times and pinned columns.
"use strict";

const POLL_MILLISECONDS = 1000;
const DOUBLE_CLICK_MILLISECONDS = 1500;
const localTime = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });

function localise(root) {
  for (const time of root.querySelectorAll("time[data-local]")) {
    time.title = time.textContent;
    time.textContent = localTime.format(new Date(time.dateTime));
  }
}

const isSignIn = (url) => url !== "" && new URL(url).pathname.endsWith("/sign-in");

class SignedOut extends Error {
  message = "You are signed out. Reload the page to sign in again. What you entered is kept.";
}

async function fetchPage(url, options) {
  const response = await fetch(url, options).catch(() => null);
  if (!response || response.status > 500) throw new Error("The server does not answer. Try again.");
  if (isSignIn(response.url)) throw new SignedOut();
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  localise(page);
  return page;
}

// Put a fresh element in the place of an old one, keeping the focus, typing and what was unfolded.
function swap(old, fresh) {
  const focused = old.contains(document.activeElement) ? document.activeElement : null;
  for (const { id } of document.querySelectorAll("details[open][id]")) {
    fresh.ownerDocument.getElementById(id)?.setAttribute("open", "");
  }
  // A script has drawn into an element that has a version, so only the versions can be compared.
  if (old.dataset.version ? old.dataset.version === fresh.dataset.version : old.isEqualNode(fresh)) return;
  old.replaceWith(fresh);
  fresh.dispatchEvent(new Event("swapped", { bubbles: true }));
  const heir = focused?.id ? document.getElementById(focused.id) : null;
  if (heir?.matches("[type=text], [type=search], textarea")) heir.value = focused.value;
  heir?.focus({ preventScroll: true });
}

// Elements marked data-live follow the server for as long as it marks them so. The mark's value,
// if it has one, is the seconds between two looks.
async function follow() {
  const live = document.querySelectorAll("[data-live]");
  if (!live.length) return;
  if (!document.hidden) {
    const page = await fetchPage(location.href).catch((error) => (error instanceof SignedOut ? location.reload() : null));
    document.getElementById("offline").hidden = page !== null;
    for (const old of page ? live : []) {
      const fresh = page.getElementById(old.id);
      if (!fresh) return location.reload();
      swap(old, fresh);
    }
    const status = document.getElementById("status");
    const news = page?.getElementById("status")?.textContent;
    if (news && status.textContent !== news) status.textContent = news;
  }
  setTimeout(follow, 1000 * live[0].dataset.live || POLL_MILLISECONDS);
}

// A second click, while the first is on its way, would do the same again.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (event.defaultPrevented || form.method !== "post") return;
  const isRepeat = event.timeStamp - form.sentAt < DOUBLE_CLICK_MILLISECONDS;
  if (isRepeat || (form.dataset.confirm && !confirm(form.dataset.confirm))) event.preventDefault();
  else form.sentAt = event.timeStamp;
});

// Each column of a table's key is pinned beside the one before it.
function pinColumns(table) {
  let left = 0;
  for (const heading of table.querySelectorAll("thead .pinned")) {
    for (const row of table.rows) row.cells[heading.cellIndex].style.setProperty("--left", `${left}px`);
    left += heading.getBoundingClientRect().width;
  }
}

localise(document);
document.querySelectorAll("table.data").forEach(pinColumns);
setTimeout(follow, POLL_MILLISECONDS);
