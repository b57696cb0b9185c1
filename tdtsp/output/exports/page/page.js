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
toggle("streets", function show(on) {
  const giveUp = () => {
    show(false);
    document.getElementById("streets").setAttribute("aria-pressed", false);
    document.getElementById("offline").hidden = false;
  };
  // OpenStreetMap's tile policy asks for a Referer, and only a page from a server sends one.
  const isServed = ["http:", "https:"].includes(location.protocol);
  document.getElementById("unserved").hidden = isServed;
  document.getElementById("offline").hidden = true;
  if (on && !isServed) return giveUp();
  if (on) document.getElementById("credit").hidden = false;
  for (const tile of document.querySelectorAll("[data-tile]")) {
    tile.style.display = on ? "" : "none";
    tile.onerror = on ? giveUp : null;
    if (on) tile.setAttribute("href", tile.dataset.tile);
    else tile.removeAttribute("href");
  }
});
