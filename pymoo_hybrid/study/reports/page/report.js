"use strict";
// The first `nBest` rows are the answer, and the first of those are the front's landmarks.
const data = JSON.parse(document.getElementById("data").textContent);
const ROWS_A_PAGE = 25;
const REACH_IN_PIXELS = 20;
const MOST_TIP_ROWS = 24;

function shown(value) {
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value !== "number") return value ?? "";
  const size = Math.abs(value);
  return size >= 1e7 || (size > 0 && size < 1e-4) ? value.toExponential() : String(value);
}

// Users' text goes in as text, never as markup.
function addCell(row, value) {
  const cell = row.insertCell();
  cell.textContent = shown(value);
  cell.classList.toggle("number", typeof value === "number");
}

function compare(a, b) {
  if (typeof a !== typeof b) return typeof a < typeof b ? -1 : 1;
  return a < b ? -1 : a > b ? 1 : 0;
}

function setUpTable() {
  const table = document.querySelector("#designs table");
  const [previous, next, place] = ["previous", "next", "place"].map((id) => document.getElementById(id));
  const order = [...data.rows.keys()];
  const headings = table.tHead.insertRow();
  let start = 0;

  function showFrom(first) {
    start = first;
    const end = Math.min(start + ROWS_A_PAGE, order.length);
    table.tBodies[0].replaceChildren();
    for (const index of order.slice(start, end)) {
      const row = table.tBodies[0].insertRow();
      row.classList.toggle("best", index < data.nBest);
      for (const value of data.rows[index]) addCell(row, value);
    }
    previous.disabled = start === 0;
    next.disabled = end === order.length;
    place.textContent = `${Math.min(start + 1, end)} to ${end} of ${order.length}`;
  }

  function sortBy(heading, column) {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of headings.cells) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const isEmpty = (value) => value === null || value === "";
    order.sort((i, j) => {
      const [a, b] = [data.rows[i][column], data.rows[j][column]];
      return isEmpty(a) - isEmpty(b) || sign * compare(a, b);
    });
    showFrom(0);
  }

  data.headings.forEach((name, column) => {
    const heading = headings.appendChild(document.createElement("th"));
    heading.appendChild(document.createElement("button")).textContent = name;
    heading.classList.toggle("number", data.rows.some((row) => typeof row[column] === "number"));
    heading.addEventListener("click", () => sortBy(heading, column));
  });
  previous.addEventListener("click", () => showFrom(start - ROWS_A_PAGE));
  next.addEventListener("click", () => showFrom(start + ROWS_A_PAGE));
  showFrom(0);
}

function setUpFront(picture) {
  const [ring, tip] = ["ring", "tip"].map((id) => document.getElementById(id));

  function nearest(event) {
    const box = picture.getBoundingClientRect();
    let found = { distance: REACH_IN_PIXELS };
    for (const panel of data.panels) {
      panel.forEach(([across, down], index) => {
        const [x, y] = [box.left + across * box.width, box.top + down * box.height];
        const distance = Math.hypot(x - event.clientX, y - event.clientY);
        if (distance < found.distance) found = { distance, index, x, y };
      });
    }
    return found;
  }

  function describe(index) {
    const values = data.rows[index];
    const title = document.createElement("strong");
    const landmark = index < data.landmarks.length ? `: ${data.landmarks[index]}` : "";
    title.textContent = `Evaluation ${values[0]}${landmark}`;
    const table = document.createElement("table");
    const end = Math.min(data.nValues, 1 + MOST_TIP_ROWS);
    for (let column = 1; column < end; column++) {
      const row = table.insertRow();
      addCell(row, data.headings[column]);
      addCell(row, values[column]);
    }
    tip.replaceChildren(title, table, end < data.nValues ? "The table of designs has more." : "");
  }

  function point(event) {
    const { index, x, y } = nearest(event);
    ring.hidden = tip.hidden = index === undefined;
    if (tip.hidden) return;
    describe(index);
    Object.assign(ring.style, { left: `${x}px`, top: `${y}px` });
    tip.style.left = "0"; // so that it is measured with the whole window to spread in
    const { clientWidth, clientHeight } = document.documentElement;
    const fitsRight = x + 16 + tip.offsetWidth < clientWidth;
    tip.style.left = `${Math.max(0, fitsRight ? x + 16 : x - 16 - tip.offsetWidth)}px`;
    tip.style.top = `${Math.max(0, Math.min(y + 16, clientHeight - tip.offsetHeight))}px`;
  }

  const hide = () => (ring.hidden = tip.hidden = true);
  picture.addEventListener("pointermove", point);
  picture.addEventListener("click", point);
  picture.addEventListener("mouseleave", hide);
  addEventListener("scroll", hide);
  addEventListener("resize", hide);
}

setUpTable();
if (data.panels.length) setUpFront(document.querySelector("#front svg"));
