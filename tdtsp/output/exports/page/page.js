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

// Ticks stay in this browser, under a name that only this plan has.
function keepTicks() {
  const key = `tdtsp-ticks-${document.body.dataset.plan}`;
  const rows = [...document.querySelectorAll(".visit")];
  const box = (row) => row.querySelector("input");
  const next = () => rows.find((row) => !box(row).checked);
  const showNext = () => next()?.scrollIntoView({ block: "start" });

  function draw() {
    const due = next();
    for (const row of rows) {
      row.classList.toggle("done", box(row).checked);
      row.classList.toggle("next", row === due);
      const marker = document.querySelector(`.marker[href="#${row.id}"]`);
      marker?.classList.toggle("done", box(row).checked);
      marker?.classList.toggle("next", row === due);
    }
    const stops = rows.filter((row) => row.matches(".stop:not(.reload)"));
    const done = stops.filter((row) => box(row).checked);
    document.getElementById("count").textContent = `${done.length} of ${stops.length} done`;
    document.getElementById("next").hidden = !due;
  }

  // A browser may refuse its storage to a file. The ticks then last while the page is open.
  try {
    const ticked = JSON.parse(localStorage.getItem(key)) ?? [];
    for (const row of rows) box(row).checked = ticked.includes(row.id);
  } catch {}
  document.querySelector(".stops").addEventListener("change", (event) => {
    if (event.target.checked) box(rows[0]).checked = true; // It has been left, then.
    draw();
    try {
      const ticked = rows.filter((row) => box(row).checked).map((row) => row.id);
      localStorage.setItem(key, JSON.stringify(ticked));
    } catch {}
  });
  document.getElementById("next").addEventListener("click", showNext);
  document.querySelector("nav").hidden = false;
  draw();
  if (next() !== rows[0] && !location.hash) {
    history.scrollRestoration = "manual";
    showNext();
  }
}

// Markers stand aside only as far as they must at this zoom.
function spread(markers, zoom) {
  const signs = markers.map((marker) => {
    const [x, y] = marker.style.transformOrigin.split(" ").map(parseFloat);
    const { cx, cy, r } = marker.querySelector("circle");
    const [dx, dy] = [cx.baseVal.value - x, cy.baseVal.value - y];
    const drawn = { x: x * zoom + dx, y: y * zoom + dy };
    const shrunk = 1 / zoom ** 2 - 1;
    return { drawn, x: drawn.x + dx * shrunk, y: drawn.y + dy * shrunk, r: r.baseVal.value };
  });
  for (let round = 0, isCrowded = zoom > 1; isCrowded && round < 30; round++) {
    isCrowded = false;
    for (const [k, a] of signs.entries()) {
      for (const b of signs.slice(0, k)) {
        const apart = Math.hypot(a.x - b.x, a.y - b.y);
        const push = (a.r + b.r + 1 - apart) / 2 / apart;
        if (!(push > 0.01 && apart > 0)) continue;
        const [dx, dy] = [(a.x - b.x) * push, (a.y - b.y) * push];
        [a.x, a.y, b.x, b.y, isCrowded] = [a.x + dx, a.y + dy, b.x - dx, b.y - dy, true];
      }
    }
  }
  for (const [k, { drawn, x, y }] of signs.entries()) {
    markers[k].style.setProperty("--dx", `${x - drawn.x}px`);
    markers[k].style.setProperty("--dy", `${y - drawn.y}px`);
  }
}

// The drawing grows within a frame that scrolls, while its signs keep their size.
function letZoom(frame) {
  const MOST = 32;
  const [closer, farther] = ["zoom-in", "zoom-out"].map((id) => document.getElementById(id));
  let zoom = 1;

  function zoomBy(factor, point) {
    const box = frame.getBoundingClientRect();
    const x = point ? point.x - box.left : box.width / 2;
    const y = point ? point.y - box.top : box.height / 2;
    const wanted = Math.min(Math.max(zoom * factor, 1), MOST);
    const left = ((frame.scrollLeft + x) * wanted) / zoom - x;
    const top = ((frame.scrollTop + y) * wanted) / zoom - y;
    zoom = wanted;
    frame.style.height = zoom > 1 ? `${box.height}px` : "";
    frame.style.setProperty("--zoom", zoom);
    frame.classList.toggle("zoomed", zoom > 1);
    frame.scrollTo(left, top);
    spread([...frame.querySelectorAll(".marker")], zoom);
    closer.disabled = zoom === MOST;
    farther.disabled = zoom === 1;
  }

  // The middle of the frame is often empty, so the button leads to the middle of its stops.
  closer.addEventListener("click", () => {
    const middle = (box) => ({ x: box.left + box.width / 2, y: box.top + box.height / 2 });
    const box = frame.getBoundingClientRect();
    const shown = [...frame.querySelectorAll("circle")]
      .map((circle) => middle(circle.getBoundingClientRect()))
      .filter(({ x, y }) => box.left < x && x < box.right && box.top < y && y < box.bottom);
    const away = (a) => shown.reduce((sum, b) => sum + Math.hypot(a.x - b.x, a.y - b.y), 0);
    const centre = middle(box);
    const point = shown.reduce((best, a) => (away(a) < away(best) ? a : best), shown[0] ?? centre);
    zoomBy(2, point);
    frame.scrollBy(point.x - centre.x, point.y - centre.y);
  });
  farther.addEventListener("click", () => zoomBy(1 / 2));
  closer.hidden = farther.hidden = false;
  farther.disabled = true;
  const onWheel = (event) => {
    if (!event.ctrlKey) return; // which a touchpad's pinch sets too
    event.preventDefault();
    zoomBy(2 ** (-event.deltaY / 200), { x: event.clientX, y: event.clientY });
  };
  let apart = 0;
  const onTouch = (event) => {
    if (event.touches.length !== 2) return;
    if (event.cancelable) event.preventDefault();
    const [a, b] = event.touches;
    const now = Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
    const between = { x: (a.clientX + b.clientX) / 2, y: (a.clientY + b.clientY) / 2 };
    if (event.type === "touchmove" && apart) zoomBy(now / apart, between);
    apart = now;
  };
  frame.addEventListener("wheel", onWheel, { passive: false });
  frame.addEventListener("touchstart", onTouch, { passive: false });
  frame.addEventListener("touchmove", onTouch, { passive: false });
}

keepTicks();
document.querySelectorAll(".frame").forEach(letZoom);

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
