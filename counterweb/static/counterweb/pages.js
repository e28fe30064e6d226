// Small behaviours that any page can ask for with a data attribute.

function announce(text) {
  document.getElementById("announcer").textContent = text;
}

async function copy(button) {
  const field = document.getElementById(button.dataset.copy);
  field.select();
  try {
    await navigator.clipboard.writeText(field.value);
  } catch {
    document.execCommand("copy"); // The clipboard API needs HTTPS.
  }
  button.firstElementChild.textContent = "Copied";
  announce("Copied");
  setTimeout(() => {
    button.firstElementChild.textContent = "Copy";
    announce("");
  }, 2000);
}

function chooseMonths({ form, dataset }) {
  form.elements.begin_date.value = dataset.first;
  form.elements.end_date.value = dataset.last;
  form.elements.end_date.dispatchEvent(new Event("change", { bubbles: true }));
}

document.addEventListener("click", (event) => {
  if (event.target.dataset?.first) chooseMonths(event.target);
  const button = event.target.closest("[data-copy]");
  if (button) copy(button);
  if (event.target.closest("[data-print]")) print();
  for (const open of document.querySelectorAll(".dropdown[open]")) {
    if (!open.contains(event.target)) open.open = false;
  }
});

// An open panel would otherwise cover what the keyboard has moved on to.
document.addEventListener("focusin", (event) => {
  if (event.target.id === "main") return;
  for (const open of document.querySelectorAll(".dropdown[open]")) {
    if (!open.contains(event.target)) open.open = false;
  }
  const menu = document.querySelector(".menu:popover-open");
  if (menu && !event.target.closest(".menu, .menu-button")) menu.hidePopover();
});

document.addEventListener("keydown", (event) => {
  const open = event.key === "Escape" && document.querySelector(".dropdown[open]");
  if (!open) return;
  open.open = false;
  open.querySelector("summary").focus();
});

document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm ?? event.target.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});

// The server carries a form out once. But a second click would drop the first answer, which may show a new secret.
let sent = null;
window.addEventListener("submit", (event) => {
  if (event.defaultPrevented || event.target.getAttribute("method") !== "post") return;
  const button = event.submitter ?? event.target;
  if (sent?.button === button && event.timeStamp - sent.at < 3000) event.preventDefault();
  else sent = { button, at: event.timeStamp };
});

document.addEventListener("htmx:beforeRequest", (event) => event.target.dataset?.announce && announce(""));
document.addEventListener("htmx:afterRequest", (event) => {
  if (event.target.dataset?.announce && event.detail.successful) announce(event.target.dataset.announce);
});

// A last month before the first is never meant, so the other one follows. Capturing runs this before htmx sends the form.
document.addEventListener("change", ({ target }) => {
  const { begin_date: first, end_date: last } = target.form?.elements ?? {};
  if (![first, last].includes(target) || target.type !== "select-one" || first.value <= last.value) return;
  first.value = last.value = target.value;
}, { capture: true });

// Without this, a preview that could not be fetched would stay on the page as if it were up to date.
for (const type of ["htmx:sendError", "htmx:responseError", "htmx:afterSwap"]) {
  document.addEventListener(type, () => (document.getElementById("stale").hidden = type === "htmx:afterSwap"));
}

// A long form comes back at its top, where its fault may be out of sight.
document.querySelector("form[method=post] [aria-invalid=true]")?.focus();
