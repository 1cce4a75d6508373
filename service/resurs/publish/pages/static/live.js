// Keeps a page current by fetching it again and replacing the parts marked data-live.
// The pages work without it: they then reload, and the filters are an ordinary form.
"use strict";

const periodOf = (page) => 1000 * Number(page.body.dataset.refresh);
const PATIENCE_MS = 15000;
const offline = document.getElementById("offline");
const liveParts = (page) => [...page.querySelectorAll("[data-live]")];
const outline = (page) => liveParts(page).map((part) => part.id).join();

let periodMs = periodOf(document); // a page that waits for something asks sooner, and one that is done not at all
let refreshed = new Date();
let latest = 0;
let timer;

async function fetchPage() {
  // Not location.href: fetch refuses an address that holds a password.
  const address = location.origin + location.pathname + location.search;
  const answer = await fetch(address, { signal: AbortSignal.timeout(PATIENCE_MS) }).catch(() => {
    throw new Error("Resurs does not answer.");
  });
  const page = new DOMParser().parseFromString(await answer.text(), "text/html");
  if (!answer.ok) {
    throw new Error(page.getElementById("message")?.textContent ?? `The answer was HTTP ${answer.status}.`);
  }
  if (answer.redirected) throw new Error("Your sign-in has ended. Reload the page.");
  if (!page.getElementById("warnings")) {
    throw new Error("Something other than Resurs answered. Reload the page.");
  }
  return page;
}

// What somebody has typed or ticked must not vanish under their hands.
function isBeingFilledIn(part) {
  const isChanged = (field) => (field.options
    ? field.selectedIndex > 0 && !field.selectedOptions[0].defaultSelected
    : field.checked !== field.defaultChecked || field.value !== field.defaultValue);
  return [...part.querySelectorAll("form[method=post] :is(input, select)")].some(isChanged);
}

// The keyboard keeps its place, and what was unfolded stays so.
function replace(part, fresh) {
  const stops = (element) => [...element.querySelectorAll("a[href], button, input, select, summary")];
  const focused = stops(part).indexOf(document.activeElement);
  for (const open of part.querySelectorAll("details[id][open]")) {
    fresh.querySelector(`#${open.id}`)?.setAttribute("open", "");
  }
  part.replaceWith(fresh);
  stops(fresh)[focused]?.focus({ preventScroll: true });
}

function show(page) {
  document.title = page.title;
  if (outline(page) !== outline(document)) {
    location.reload();
    return;
  }
  for (const fresh of liveParts(page)) {
    const part = document.getElementById(fresh.id);
    if (!part.isEqualNode(fresh) && !isBeingFilledIn(part)) replace(part, fresh);
  }
  periodMs = periodOf(page);
  refreshed = new Date();
  offline.hidden = true;
}

function warn(cause) {
  const since = refreshed.toISOString().slice(0, 19).replace("T", " ");
  offline.textContent = `Out of date: this page has not refreshed since ${since} UTC. ${cause}`;
  offline.hidden = false;
  document.title = "Out of date · Resurs";
}

async function refresh() {
  clearTimeout(timer);
  const turn = ++latest;
  try {
    const page = await fetchPage();
    if (turn === latest) show(page);
  } catch (error) {
    if (turn === latest) warn(error.message);
  }
  if (turn === latest && periodMs) timer = setTimeout(refresh, periodMs);
}

function filter(event) {
  event.preventDefault();
  const chosen = [...new FormData(event.currentTarget)].filter(([, value]) => value);
  history.replaceState(null, "", location.pathname + (chosen.length ? `?${new URLSearchParams(chosen)}` : ""));
  clearTimeout(timer);
  timer = setTimeout(refresh, 200);
}

for (const type of ["input", "submit"]) document.querySelector(".list form")?.addEventListener(type, filter);
// A hidden tab's timers are slowed, and a sleeping computer's stand still.
document.addEventListener("visibilitychange", () => document.hidden || !periodMs || refresh());
timer = setTimeout(refresh, periodMs);
