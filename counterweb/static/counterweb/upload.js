// Sends logs or reports in chunks, one file after another. The server says where to go on, so a file resumes after any break.

const form = document.getElementById("upload");
const list = document.getElementById("sending");
const WAITS = [1, 2, 5, 10, 20, 30, 60]; // Seconds before each new try, while the server cannot be reached.
const PREVIEW_BYTES = 4 << 20;
const THEN = form.dataset.then ?? "You may leave this page."; // A form with a next step is submitted at the end.
let queue = Promise.resolve();
let unfinished = 0;
let received = 0;
let submitWhenSent = false;

class Refused extends Error {}

const sleep = (seconds) => new Promise((resolve) => setTimeout(resolve, seconds * 1000));
const percent = (share) => `${Math.floor(share * 100)}%`;

// Not fetch, which tells nothing of an upload's progress.
function call(method, url, body, onProgress) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open(method, url);
    request.responseType = "json";
    request.timeout = 15 * 60 * 1000;
    request.setRequestHeader("X-CSRFToken", form.elements.csrfmiddlewaretoken.value);
    request.upload.onprogress = (event) => onProgress?.(event.loaded);
    request.onloadend = () => {
      const { status, response } = request;
      if (status === 200 && response) resolve(response);
      else if (response?.error) reject(new Refused(response.error));
      else if (status === 0 || status >= 500) reject(new Error("The server cannot be reached."));
      else if (status === 413) reject(new Refused("A proxy in front of the server refuses requests of this size."));
      else reject(new Refused("The server turned this down. Reload the page, and choose the file again to go on."));
    };
    request.send(body);
  });
}

class Sending {
  constructor(file, source, previewFirst) {
    this.file = file;
    this.source = source;
    this.row = document.getElementById("sending-file").content.firstElementChild.cloneNode(true);
    this.bar = this.row.querySelector("progress");
    this.button = this.row.querySelector("button");
    this.row.querySelector("strong").textContent = file.name;
    this.bar.ariaLabel = `Upload of ${file.name}`;
    this.button.addEventListener("click", () => this.toggle());
    list.append(this.row);
    list.hidden = false;
    this.discard = this.row.querySelector("[data-discard]");
    this.discard.addEventListener("click", () => this.remove());
    this.panel = this.row.querySelector("[data-preview]");
    if (previewFirst) this.preview();
    else this.enqueue();
  }

  async preview() {
    this.bar.hidden = true;
    this.discard.hidden = false;
    this.show("Looking at its first lines…", "Upload");
    try {
      // A zip file has its list of members at its end. Of any other, the start is enough.
      const isZip = (await this.file.slice(0, 2).text()) === "PK";
      const body = new FormData();
      body.set("source", this.source);
      body.set("files", isZip ? this.file : this.file.slice(0, PREVIEW_BYTES), this.file.name);
      this.panel.innerHTML = (await call("POST", `${form.dataset.preview}?fragment`, body)).html;
      if (this.queued) return;
      this.panel.hidden = false;
      this.show("Not uploaded yet. This is how it would be read.");
    } catch (error) {
      if (!this.queued) this.show(`It cannot be previewed. ${error.message}`);
    }
  }

  show(text, action) {
    this.row.querySelector(".hint").textContent = text;
    if (!action) return;
    this.button.textContent = action;
    this.button.ariaLabel = `${action}: ${this.file.name}`;
  }

  toggle() {
    if (!this.queued) {
      this.enqueue();
    } else {
      this.paused = !this.paused;
      this.show(this.paused ? "Paused." : "Waiting…", this.paused ? "Resume" : "Pause");
    }
  }

  enqueue() {
    this.queued = true;
    this.panel.hidden = this.discard.hidden = true;
    this.bar.hidden = false;
    this.paused = false;
    unfinished += 1;
    this.row.classList.remove("error");
    this.show("Waiting…", "Pause");
    sumUp();
    queue = queue.then(() => this.run());
  }

  async run() {
    try {
      await this.send();
      if (this.done) this.finish();
      else this.show("Paused.", "Resume");
    } catch (error) {
      this.row.classList.add("error");
      this.show(error.message, "Try again");
      document.getElementById("announcer").textContent = `${this.file.name}: ${error.message}`;
    }
    this.queued = false;
    unfinished -= 1;
    sumUp();
    htmx.trigger("#live", "refresh");
    if (submitWhenSent && !unfinished) {
      submitWhenSent = false;
      if (!list.children.length) form.submit();
    }
  }

  // From here on, the page's own list shows it.
  finish() {
    received += 1;
    this.remove();
  }

  remove() {
    if (this.row.contains(document.activeElement)) form.elements.files.focus();
    this.row.remove();
    list.hidden = !list.children.length;
  }

  async send() {
    const { name, size, lastModified } = this.file;
    const description = new URLSearchParams({ source: this.source, name, size, fingerprint: lastModified });
    if (this.paused) return;
    let state = await this.persist(() => call("POST", form.dataset.begin, description));
    this.source = state.source; // An upload that goes on keeps the source that it began with.
    while (state.received < size && !this.paused) {
      const { received: offset, next, chunk } = state;
      const body = await this.read(offset, chunk);
      state = await this.persist(() => call("PUT", next, body, (sent) => this.progress((offset + sent) / size)));
    }
    this.bar.value = state.received / size;
    this.done = state.received === size;
  }

  async read(offset, length) {
    try {
      return new Blob([await this.file.slice(offset, offset + length).arrayBuffer()]);
    } catch {
      throw new Refused("This cannot be read. It may be a folder, or a file that is still being written.");
    }
  }

  progress(share) {
    this.bar.value = share;
    if (!this.paused) this.show(`${percent(share)} sent${this.source ? `, from the source ${this.source}` : ""}`);
  }

  async persist(attempt) {
    for (const seconds of WAITS) {
      try {
        return await attempt();
      } catch (error) {
        if (error instanceof Refused) throw error;
        this.show(`${error.message} Trying again…`);
        await sleep(seconds);
      }
    }
    return attempt();
  }
}

function sumUp() {
  const all = received + list.children.length;
  const advice = unfinished ? "Keep this page open." : received === all ? THEN : "";
  document.getElementById("sent").textContent = `Received ${received} of ${all} file${all > 1 ? "s" : ""}. ${advice}`;
}

function add(files) {
  for (const file of files) new Sending(file, form.elements.source?.value ?? "", form.elements.preview?.checked);
}

for (const each of form.querySelectorAll("[data-with-script]")) each.hidden = false;
for (const each of form.querySelectorAll("[data-without-script]")) each.hidden = true;
form.elements.files.required = false;
form.addEventListener("submit", (event) => {
  if (form.dataset.then && !unfinished) return;
  event.preventDefault();
  if (form.dataset.then) submitWhenSent = true;
});
form.elements.files.addEventListener("change", ({ target }) => {
  add(target.files);
  target.value = "";
});

// The whole page takes drops, because a file that missed the box would replace the page.
for (const type of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    form.classList.toggle("active", type === "dragover");
    if (type === "drop") add(event.dataTransfer.files);
  });
}

window.addEventListener("beforeunload", (event) => {
  if (unfinished) event.preventDefault();
});
