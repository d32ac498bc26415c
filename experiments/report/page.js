"use strict";
const byId = (id) => document.getElementById(id);
const comparisons = JSON.parse(byId("data").textContent);
for (const comparison of comparisons) {
  comparison.columns = new Map(comparison.columns);
  comparison.shown = new Set(comparison.shown);
}
const DASHES = { "-": ["", "solid"], "--": ["8 4", "dashed"], ":": ["2 3", "dotted"], "-.": ["8 3 2 3", "double"] };
const MARGIN = { left: 64, right: 16, top: 10, bottom: 44 };

// Names only ever enter the page as text nodes.
function add(parent, tag, attributes = {}, text = "") {
  const node = document.createElementNS(parent.namespaceURI, tag);
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
  node.textContent = text;
  return parent.appendChild(node);
}

function offer(select, values) {
  const before = select.value;
  select.replaceChildren(...values.map((value) => new Option(value, value)));
  if (values.includes(before)) select.value = before;
}

function ticks(low, high, leastStep, count) {
  const rough = (high - low) / count;
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(leastStep, unit * [1, 2, 5, 10].find((factor) => unit * factor >= rough));
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

// The least value that the axis shows, by the rule of the report's figures.
function floorOf(comparison, problem, cells, values) {
  if (problem.optimum === null || Math.min(...values) < 0) return -Infinity;
  const finals = cells.map((cell) => cell.band[1].at(-1)).filter(Number.isFinite).sort((a, b) => a - b);
  return Math.max(comparison.floor.solved, (finals[finals.length >> 1] ?? 0) / comparison.floor.depth);
}

// Logarithmic for positive values that span decades.
function valueAxis(values) {
  const least = Math.min(...values);
  const most = Math.max(...values);
  const log = least > 0 && most > 100 * least;
  const scale = (value) => (log ? Math.log10(Math.max(value, least / 2)) : value);
  const margin = 0.03 * (scale(most) - scale(least)) || 0.1 * Math.abs(most) || 1;
  return { log, scale, low: scale(least) - margin, high: scale(most) + margin };
}

function drawChart(comparison, problem, cells) {
  const chart = byId("chart");
  chart.replaceChildren();
  const { width, height } = chart.getBoundingClientRect();
  const values = cells.flatMap((cell) => cell.band[1]).filter(Number.isFinite);
  if (!values.length) {
    add(chart, "text", { x: width / 2, y: height / 2, "text-anchor": "middle" }, "There is nothing to draw.");
    return;
  }
  const floor = floorOf(comparison, problem, cells, values);
  const { log, scale, low, high } = valueAxis(values.map((value) => Math.max(value, floor)));
  const budget = problem.x.at(-1);
  const right = width - MARGIN.right;
  const bottom = height - MARGIN.bottom;
  const toX = (evaluation) => MARGIN.left + ((right - MARGIN.left) * evaluation) / budget;
  const toY = (scaled) => bottom - (bottom - MARGIN.top) * Math.min(1, Math.max(0, (scaled - low) / (high - low)));

  for (const tick of ticks(low, high, log ? 1 : 0, 6)) {
    add(chart, "line", { x1: MARGIN.left, x2: right, y1: toY(tick), y2: toY(tick), stroke: "#e6e6e6" });
    const text = log ? `1e${tick}` : String(Number(tick.toPrecision(5)));
    add(chart, "text", { x: MARGIN.left - 6, y: toY(tick) + 4, "text-anchor": "end" }, text);
  }
  for (const tick of ticks(0, budget, 1, 5)) {
    add(chart, "text", { x: toX(tick), y: bottom + 18, "text-anchor": "middle" }, tick);
  }
  add(chart, "text", { x: toX(budget / 2), y: height - 6, "text-anchor": "middle" }, "evaluations");
  const quantity = problem.optimum ? "best value so far, above the optimum" : "best value so far";
  add(chart, "text", { transform: `translate(11 ${bottom / 2}) rotate(-90)`, "text-anchor": "middle" }, quantity);

  for (const cell of cells) {
    const { name, color, linestyle } = comparison.columns.get(cell.label);
    const leaves = cell.band[1].findIndex((value) => value !== null && value < floor);
    const point = (value, i) => (value === null ? [] : [[toX(problem.x[i]), toY(scale(Math.max(value, floor)))]]);
    const [lower, middle, upper] = cell.band.map((line) => line.slice(0, leaves + 1 || undefined).flatMap(point));
    add(chart, "polygon", { points: [...lower, ...upper.reverse()].join(" "), fill: color, opacity: 0.13 });
    const stroke = { stroke: color, "stroke-width": 2, "stroke-dasharray": DASHES[linestyle][0] };
    add(add(chart, "polyline", { points: middle.join(" "), fill: "none", ...stroke }), "title", {}, name);
    if (leaves >= 0) {
      const [x, y] = middle.at(-1);
      add(chart, "text", { x, y: y + 6, fill: color, "text-anchor": "middle" }, "▼");
    }
  }
}

// Among the cells shown. Ties share the average.
function rankAmong(cells, cell) {
  if (cell.rank === null) return "";
  const ranks = cells.map((other) => other.rank).filter(Number.isFinite);
  return ranks.filter((rank) => rank < cell.rank).length + (ranks.filter((rank) => rank === cell.rank).length + 1) / 2;
}

function pText(p) {
  if (p === null) return "";
  return p < 0.001 ? "<0.001" : p.toPrecision(2);
}

// The table is the chart's legend too.
function fillTable(comparison, cells) {
  const body = byId("cells").tBodies[0];
  body.replaceChildren();
  for (const cell of cells.toSorted((a, b) => (a.rank ?? Infinity) - (b.rank ?? Infinity))) {
    const { name, color, linestyle } = comparison.columns.get(cell.label);
    const line = add(body, "tr");
    const first = add(line, "td");
    add(first, "i", { style: `border-top-style:${DASHES[linestyle][1]};border-color:${color}` });
    add(first, "span", {}, name);
    add(line, "td", {}, rankAmong(cells, cell));
    add(line, "td", {}, cell.value);
    add(line, "td", { class: "wide" }, cell.spread);
    add(line, "td", {}, cell.runs);
    add(line, "td", {}, cell.verdict);
    add(line, "td", { class: "wide" }, pText(cell.p));
    add(add(line, "td"), "button", { title: `Hide ${name}` }, "×").onclick = () => {
      comparison.shown.delete(cell.label);
      update();
    };
  }
}

function offerHidden(comparison, hidden) {
  const more = byId("more");
  const options = hidden.map((cell) => new Option(comparison.columns.get(cell.label).name, cell.label));
  more.replaceChildren(new Option(`Add an algorithm (${hidden.length} more)`, ""), ...options);
  more.hidden = !hidden.length;
  more.onchange = () => {
    comparison.shown.add(more.value);
    update();
  };
}

function update() {
  const comparison = comparisons[byId("comparison").selectedIndex];
  offer(byId("problem"), comparison.problems.map((problem) => problem.name));
  const problem = comparison.problems[byId("problem").selectedIndex];
  const cells = problem.cells.filter((cell) => comparison.shown.has(cell.label));
  byId("centre").textContent = comparison.centre;
  byId("spread").textContent = comparison.centre === "mean" ? "deviation" : "quartile range";
  byId("band").textContent = comparison.band;
  byId("reference").textContent = comparison.reference;
  fillTable(comparison, cells);
  offerHidden(comparison, problem.cells.filter((cell) => !cells.includes(cell)));
  drawChart(comparison, problem, cells);
}

if (comparisons.length) {
  byId("explorer").hidden = false;
  offer(byId("comparison"), comparisons.map((comparison) => comparison.title));
  for (const key of ["comparison", "problem"]) byId(key).onchange = update;
  addEventListener("resize", update);
  update();
}
