// Names the country under the pointer. The map is one tab stop, and the arrow keys go from the largest count down.

function choose(map, country) {
  map.dataset.chosen = country.dataset.rank;
  map.querySelector(".chosen").setAttribute("href", country.getAttribute("href"));
  map.querySelector(".readout").textContent = country.textContent;
}

document.addEventListener("pointerover", ({ target }) => {
  if (target.matches(".world-map [data-rank]")) choose(target.closest(".world-map"), target);
});

document.addEventListener("keydown", (event) => {
  const map = event.target.closest(".world-map");
  if (!map || event.altKey || event.ctrlKey || event.metaKey) return;
  const now = Number(map.dataset.chosen ?? 0);
  const last = map.querySelectorAll("[data-rank]").length;
  const rank = { ArrowRight: now + 1, ArrowDown: now + 1, ArrowLeft: now - 1, ArrowUp: now - 1, Home: 1, End: last }[event.key];
  if (rank === undefined) return;
  event.preventDefault();
  choose(map, map.querySelector(`[data-rank="${Math.min(Math.max(rank, 1), last)}"]`));
});
