"use strict";

// The page reads whole without a script, so the buttons that need one appear only now.
function toggle(id, change) {
  const button = document.getElementById(id);
  if (!button) return;
  button.hidden = false;
  button.addEventListener("click", () => {
    const on = button.getAttribute("aria-pressed") !== "true";
    button.setAttribute("aria-pressed", on);
    change(on);
  });
}

toggle("enlarge", (on) => {
  const frame = document.querySelector(".frame");
  frame.style.height = on ? `${frame.offsetHeight}px` : "";
  frame.classList.toggle("enlarged", on);
  frame.scrollLeft = (frame.scrollWidth - frame.clientWidth) / 2;
  frame.scrollTop = (frame.scrollHeight - frame.clientHeight) / 2;
});

// Nothing is fetched until the reader asks, since the tiles tell a server where the tour goes.
toggle("streets", (on) => {
  const offline = document.getElementById("offline");
  offline.hidden = true;
  document.getElementById("credit").hidden = false;
  for (const tile of document.querySelectorAll("[data-tile]")) {
    tile.style.display = on ? "" : "none";
    tile.onerror = () => {
      tile.style.display = "none";
      offline.hidden = false;
    };
    if (on) tile.setAttribute("href", tile.dataset.tile);
    else tile.removeAttribute("href");
  }
});
