// What every page does.

import "./countdowns.js";
import "./idle.js";
import "./reminder.js";
import "./sending.js";
import "./offline/tablet.js";

document.addEventListener("click", (event) => {
  for (const menu of document.querySelectorAll(".account-menu[open]")) menu.open = menu.contains(event.target);
  if (event.target.closest("[data-print]")) window.print();
});

// Said before the upload, since a browser shows no answer that comes while it is still sending.
const MAX_FILE_BYTES = 50 * 1024 * 1024;
document.addEventListener("change", ({ target }) => {
  if (target.type !== "file") return;
  target.setCustomValidity("");
  if ([...target.files].every((file) => file.size <= MAX_FILE_BYTES)) return;
  target.value = "";
  target.setCustomValidity(document.body.dataset.tooLarge);
  target.reportValidity();
  target.addEventListener("blur", () => target.setCustomValidity(""), { once: true });
});

document.querySelector("#problems, .is-invalid")?.focus();
