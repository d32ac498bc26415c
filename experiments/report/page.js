"use strict";
const byId = (id) => document.getElementById(id);
const { cells, styles: styleList, ranked } = JSON.parse(byId("data").textContent);
const styles = new Map(styleList);
const chosen = new Set(styles.size > 9 ? ranked : styles.keys());
const DASHES = { "-": ["", "solid"], "--": ["8 4", "dashed"], ":": ["2 3", "dotted"], "-.": ["8 3 2 3", "double"] };
const PICKERS = ["problem", "dim", "budget"];
const FRAME = { left: 80, right: 880, top: 12, bottom: 335 };

// Names only ever enter the page as text nodes.
function add(parent, tag, attributes = {}, text = "") {
  const node = document.createElementNS(parent.namespaceURI, tag);
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
  node.textContent = text;
  return parent.appendChild(node);
}

// Each picker offers only what the ones before it leave.
function pickRow() {
  let row = cells;
  for (const key of PICKERS) {
    const select = byId(key);
    const before = select.value;
    const values = [...new Set(row.map((cell) => String(cell[key])))];
    select.replaceChildren(...values.map((value) => new Option(value, value)));
    if (values.includes(before)) select.value = before;
    row = row.filter((cell) => String(cell[key]) === select.value);
  }
  return row;
}

function listAlgorithms(row) {
  byId("algorithms").replaceChildren();
  for (const { algorithm } of row) {
    const label = add(byId("algorithms"), "label");
    const box = add(label, "input", { type: "checkbox", value: algorithm });
    const { color, linestyle } = styles.get(algorithm);
    add(label, "i", { style: `border-top-style:${DASHES[linestyle][1]};border-color:${color}` });
    add(label, "span", {}, algorithm);
    box.checked = chosen.has(algorithm);
    box.onchange = () => {
      chosen[box.checked ? "add" : "delete"](algorithm);
      show(row);
    };
  }
}

function ticks(low, high, leastStep) {
  const rough = (high - low) / 6;
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(leastStep, unit * [1, 2, 5, 10].find((factor) => unit * factor >= rough));
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

function drawChart(shown) {
  const chart = byId("chart");
  chart.replaceChildren();
  const values = shown.flatMap((cell) => cell.band.flat()).filter((value) => value !== null);
  if (!values.length) {
    add(chart, "text", { x: 450, y: 180, "text-anchor": "middle" }, "Nothing to draw: pick an algorithm.");
    return;
  }
  const least = Math.min(...values.filter((value) => value > 0));
  const log = Math.min(...values) >= 0 && Math.max(...values) > 100 * least;
  const scale = (value) => (log ? Math.log10(Math.max(value, least / 2)) : value);
  let [low, high] = [scale(Math.min(...values)), scale(Math.max(...values))];
  const margin = 0.03 * (high - low) || 0.1 * Math.abs(high) || 1;
  [low, high] = [low - margin, high + margin];
  const toX = (evaluation) => FRAME.left + ((FRAME.right - FRAME.left) * evaluation) / shown[0].budget;
  const toY = (scaled) => FRAME.bottom - (FRAME.bottom - FRAME.top) * ((scaled - low) / (high - low));
  for (const tick of ticks(low, high, log ? 1 : 0)) {
    add(chart, "line", { x1: FRAME.left, x2: FRAME.right, y1: toY(tick), y2: toY(tick), stroke: "#e6e6e6" });
    const text = log ? `1e${tick}` : String(Number(tick.toPrecision(5)));
    add(chart, "text", { x: FRAME.left - 8, y: toY(tick) + 4, "text-anchor": "end" }, text);
  }
  for (const tick of ticks(0, shown[0].budget, 1)) {
    add(chart, "text", { x: toX(tick), y: FRAME.bottom + 18, "text-anchor": "middle" }, tick);
  }
  add(chart, "text", { x: 480, y: 374, "text-anchor": "middle" }, "evaluations");
  add(chart, "text", { transform: "translate(14 175) rotate(-90)", "text-anchor": "middle" }, "best value so far");
  for (const cell of shown) {
    const { color, linestyle } = styles.get(cell.algorithm);
    const [lower, middle, upper] = cell.band.map((line) =>
      line.flatMap((value, i) => (value === null ? [] : [`${toX(cell.x[i])},${toY(scale(value))}`])),
    );
    add(chart, "polygon", { points: [...lower, ...upper.reverse()].join(" "), fill: color, opacity: 0.13 });
    const stroke = { stroke: color, "stroke-width": 2, "stroke-dasharray": DASHES[linestyle][0] };
    add(add(chart, "polyline", { points: middle.join(" "), fill: "none", ...stroke }), "title", {}, cell.algorithm);
  }
}

function show(row) {
  const shown = row.filter((cell) => chosen.has(cell.algorithm));
  const number = (value) => (value === null ? "" : value.toExponential(2));
  const body = byId("cells").tBodies[0];
  body.replaceChildren();
  for (const cell of shown.toSorted((a, b) => a.rank - b.rank)) {
    const line = add(body, "tr");
    const test = [cell.verdict.replace("~", "≈"), cell.p?.toPrecision(2), cell.effect?.toFixed(2)];
    for (const text of [cell.algorithm, cell.runs, ...[cell.mean, cell.std, cell.median].map(number), cell.rank, ...test]) {
      add(line, "td", {}, text ?? "");
    }
  }
  byId("reference").textContent = row[0].reference;
  drawChart(shown);
}

function update() {
  const row = pickRow();
  listAlgorithms(row);
  show(row);
}

if (cells.length) {
  byId("explorer").hidden = false;
  for (const key of PICKERS) byId(key).onchange = update;
  update();
}
