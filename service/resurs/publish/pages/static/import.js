// The import's pages: a file is sent as soon as it is dropped or chosen, and a preview lapses with its answers.
"use strict";

const drop = document.querySelector(".drop");
if (drop) {
  const chooser = drop.querySelector("input[type=file]");
  chooser.addEventListener("click", () => { chooser.value = ""; }); // so that the same file can be chosen again
  chooser.addEventListener("change", () => chooser.files.length && drop.requestSubmit());
  // Anywhere on the page: a near miss would have the browser open the file instead.
  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    drop.classList.add("over");
  });
  document.addEventListener("dragleave", () => drop.classList.remove("over"));
  document.addEventListener("drop", (event) => {
    event.preventDefault();
    drop.classList.remove("over");
    const files = event.dataTransfer.files;
    if (files.length > 1) {
      say(drop, "Drop one file at a time, so that each gets its preview.");
    } else if (files.length) {
      chooser.files = files;
      drop.requestSubmit();
    }
  });
}

document.getElementById("answers")?.addEventListener("input", (event) => {
  document.getElementById("effect").inert = true;
  event.currentTarget.querySelector("button").classList.add("first");
  document.getElementById("stale").textContent = "Check again to see what these answers give.";
});
