// Sends a form in the background, so that a refusal appears beside it and what was typed stays.
// The forms work without it: a refusal is then a page of its own.
"use strict";

function say(form, text) {
  const fault = document.createElement("p");
  fault.className = "fault";
  fault.setAttribute("role", "alert");
  fault.textContent = text;
  form.append(fault);
}

function send(form, submitter) {
  form.querySelector(".fault")?.remove();
  const file = form.querySelector("input[type=file]")?.files[0];
  if (file?.size > Number(form.dataset.mostBytes)) {
    say(form, form.dataset.tooLarge);
    return;
  }
  const bar = form.querySelector("progress");
  const request = new XMLHttpRequest(); // fetch cannot tell how far an upload has come
  // Not form.action: a request refuses an address that holds a password.
  request.open("POST", new URL(form.getAttribute("action"), location.origin + location.pathname));
  request.setRequestHeader("Accept", "application/json");
  request.responseType = "json";
  request.upload.onprogress = (event) => bar?.setAttribute("value", event.loaded / event.total);
  request.onloadend = () => {
    if (request.response?.location) {
      location.assign(request.response.location);
      return;
    }
    form.removeAttribute("aria-busy");
    say(form, request.response?.detail ?? "Resurs did not answer. Reload the page to see whether this was done.");
  };
  form.setAttribute("aria-busy", "true");
  const fields = new FormData(form, submitter);
  request.send(file ? fields : new URLSearchParams(fields));
}

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.getAttribute("method") !== "post" || !form.closest("main") || "plain" in form.dataset) return;
  event.preventDefault();
  if (!form.hasAttribute("aria-busy")) send(form, event.submitter);
});

// Coming back in the history may show the page as it was left.
addEventListener("pageshow", () => document.querySelector("form[aria-busy]")?.removeAttribute("aria-busy"));
