// Keeps the page current, and sends the simulator's commands. The server renders everything.

const POLL_MS = 250;
/** Values older than this are taken off the page. */
const STALE_MS = 2500;
const REFUSAL_MS = 5000;
/** The server refuses a command this long after the view in which it was given. */
const COMMAND_MS = 5000;
const VIEW_TIME = "Fplc-View-Time";

const view = document.getElementById("view");
const search = document.getElementById("search");
const refusal = document.getElementById("refusal");
const lost = document.getElementById("lost");

let query = new URLSearchParams(location.search);
let shownAt = performance.now();
let lastAsked = 0;
let lastShown = 0;
/** The server's time of the view that is shown, once one has been fetched. */
let viewTime = "";
let refusalTimer = 0;
/** The field that is being typed in or dragged, which updates leave alone. @type {?Element} */
let editing = null;

/**
 * Makes the children of one node like those of another. Nodes that stay keep
 * their focus, their selection and whether they are open.
 * @param {Node} shown
 * @param {Node} wanted
 */
function patchChildren(shown, wanted) {
  let next = shown.firstChild;
  const wantedIds = new Set([...wanted.childNodes].map((child) => child.id));
  for (const child of [...wanted.childNodes]) {
    while (next?.id && !wantedIds.has(next.id)) {
      const gone = next;
      next = next.nextSibling;
      gone.remove();
    }
    const match = child.id ? document.getElementById(child.id) : next;
    if (match?.parentNode !== shown || match.nodeName !== child.nodeName || match.id !== child.id) {
      shown.insertBefore(child, next);
      continue;
    }
    if (match === next) next = next.nextSibling;
    else shown.insertBefore(match, next);
    patch(match, child);
  }
  while (next) {
    const gone = next;
    next = next.nextSibling;
    gone.remove();
  }
}

/**
 * @param {Node} shown
 * @param {Node} wanted a node of the same name
 */
function patch(shown, wanted) {
  if (shown.isEqualNode(wanted)) return;
  if (!(shown instanceof Element)) {
    shown.nodeValue = wanted.nodeValue;
    return;
  }
  for (const name of shown.getAttributeNames()) {
    if (name !== "open" && !wanted.hasAttribute(name)) shown.removeAttribute(name);
  }
  for (const { name, value } of wanted.attributes) {
    // A slider's range only grows, so that it can be dragged back.
    if ((name === "min" || name === "max") && Math.abs(value) < Math.abs(shown.getAttribute(name))) continue;
    if (shown.getAttribute(name) !== value) shown.setAttribute(name, value);
  }
  patchChildren(shown, wanted);
}

function fillFields() {
  for (const field of view.querySelectorAll("[data-current]")) {
    if (field !== editing && field.value !== field.dataset.current) field.value = field.dataset.current;
  }
}

function dropStaleValues() {
  if (performance.now() - shownAt > STALE_MS) patchChildren(view, lost.content.cloneNode(true));
}

async function refresh() {
  const asked = ++lastAsked;
  const askedAt = performance.now();
  try {
    const response = await fetch(`ui/view?${query}`, { signal: AbortSignal.timeout(STALE_MS) });
    const html = await response.text();
    if (!response.ok || asked < lastShown) return;
    const parsed = document.createElement("template");
    parsed.innerHTML = html;
    patchChildren(view, parsed.content);
    fillFields();
    lastShown = asked;
    shownAt = askedAt;
    viewTime = response.headers.get(VIEW_TIME);
  } catch {
    // dropStaleValues tells the viewer, if it goes on.
  }
}

async function poll() {
  await refresh();
  setTimeout(poll, POLL_MS);
}

/** @param {string} text */
function showRefusal(text) {
  refusal.textContent = text;
  refusal.hidden = text === "";
  clearTimeout(refusalTimer);
  refusalTimer = setTimeout(() => (refusal.hidden = true), REFUSAL_MS);
}

/**
 * @param {HTMLElement} control
 * @param {string=} value
 */
async function send(control, value) {
  const { action, target, partner, partnerValue } = control.dataset;
  const orders = [{ action, target, value }];
  if (partner) orders.push({ action, target: partner, value: partnerValue });
  if (!viewTime) await refresh();
  try {
    const response = await fetch("ui/command", {
      method: "POST",
      headers: { "Content-Type": "application/json", [VIEW_TIME]: viewTime || "0" },
      signal: AbortSignal.timeout(COMMAND_MS),
      body: JSON.stringify(orders),
    });
    showRefusal(await response.text());
  } catch {
    showRefusal("The controller did not answer.");
  }
  if (editing === control) editing = null;
  await refresh();
}

/** @param {URLSearchParams} wanted */
function navigate(wanted) {
  query = wanted;
  history.replaceState(null, "", `?${query}`);
  refresh();
}

view.addEventListener("click", ({ target }) => {
  const button = target.closest("button");
  if (button?.dataset.action) {
    send(button, button.dataset.value);
  } else if (button?.dataset.section) {
    query.set(button.dataset.section, button.dataset.page);
    navigate(query);
  }
});
view.addEventListener("input", ({ target }) => (editing = target));
view.addEventListener("focusout", () => (editing = null));
view.addEventListener("change", ({ target }) => send(target, target.value));
search.addEventListener("input", () => navigate(new URLSearchParams(new FormData(search))));
search.addEventListener("submit", (event) => event.preventDefault());
// A hidden tab's timers are slowed, so what it shows may be old.
document.addEventListener("visibilitychange", () => {
  dropStaleValues();
  refresh();
});

setInterval(dropStaleValues, POLL_MS);
fillFields();
poll();
