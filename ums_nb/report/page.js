// The charts of a plan's page. Written by hand; nbs/tools/display/page.ipynb makes its data.
"use strict";

const byId = (id) => document.getElementById(id);
const plan = JSON.parse(byId("data").textContent);

const INK = "#1c2330";
const GREY = "#7d8594";
const RED = "#b00020";
const PLAIN_JOB = "#a9c7e6";
const FAMILY_COLOURS = ["#8fb8de", "#f4b678", "#9ccf9a", "#bda6d6", "#e3d27f", "#85cdc9", "#e5afd2", "#c9b39c"];
const FONT = "12px system-ui, sans-serif";
const AXIS_HEIGHT = 34;
const STOCK_HEIGHT = 64;
const LANE_HEIGHTS = { least: 14, most: 34 };
const PIXELS_PER_TICK = 105;
const ZOOM_STEP = 1.6;
const DEEPEST_ZOOM = 1e6;
const MOST_JOBS_BESIDE_RESTS = 200; // More need the room that the hours off would take.
const MINUTE = 60;
const HOUR = 3600;
const DAY = 86400;
const A_MONDAY = 4 * DAY;
const DATE_STEPS = [1, 5, 15, MINUTE, 5 * MINUTE, 15 * MINUTE, HOUR, 2 * HOUR, 4 * HOUR, 12 * HOUR, DAY, 2 * DAY, 7 * DAY];

const families = [...new Set(plan.jobs.map((job) => job.family).filter(Boolean))].sort();
const familyColours = new Map(families.map((family, index) => [family, FAMILY_COLOURS[index % FAMILY_COLOURS.length]]));
const jobsOfLane = plan.lanes.map(() => []);
plan.jobs.forEach((job) => jobsOfLane[job.lane].push(job));

// `from` and `to` are positions: times, less the hours off if those are skipped.
const view = { from: 0, to: 1, left: 0, width: 1, skipsRests: false, chosen: null, matches: null };

// ---- Times, positions and pixels

function countWhile(items, holds) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (holds(items[middle])) low = middle + 1;
    else high = middle;
  }
  return low;
}

let restedSoFar = 0;
const rests = plan.rests.map(([from, to]) => {
  const position = from - restedSoFar;
  restedSoFar += to - from;
  return { from, to, position };
});

function positionOf(time) {
  const rest = view.skipsRests && rests[countWhile(rests, (rest) => rest.from <= time) - 1];
  return rest ? rest.position + Math.max(time - rest.to, 0) : time;
}

function timeAt(position) {
  const rest = view.skipsRests && rests[countWhile(rests, (rest) => rest.position <= position) - 1];
  return rest ? rest.to + position - rest.position : position;
}

const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
const positionAtPixel = (x) => view.from + ((x - view.left) / view.width) * (view.to - view.from);

// Far-off pixels are clamped, as a canvas draws huge shapes slowly.
function pixelOf(time) {
  const share = (positionOf(time) - view.from) / (view.to - view.from);
  return view.left + clamp(share, -0.1, 1.1) * view.width;
}

function dayAndClock(time) {
  const [weekday, day, month, , clock] = new Date(Math.round(time) * 1000).toUTCString().replace(",", "").split(" ");
  return [`${weekday} ${Number(day)} ${month}`, clock.replace(/:00$/, "")];
}

const numberText = (value) => String(Number(value.toPrecision(8)));
const timeText = (time) => (plan.hasDates ? dayAndClock(time).join(" ") : `${numberText(time)} ${plan.unit}`.trim());

function ticks() {
  const least = ((view.to - view.from) * PIXELS_PER_TICK) / view.width;
  const power = 10 ** Math.floor(Math.log10(least));
  const step = plan.hasDates
    ? DATE_STEPS.find((step) => step >= least) ?? Math.ceil(least / (7 * DAY)) * 7 * DAY
    : [1, 2, 5, 10].map((factor) => factor * power).find((step) => step >= least);
  const origin = plan.hasDates ? A_MONDAY : 0;
  const times = [];
  for (let position = view.from; position <= view.to && times.length < view.width; ) {
    const round = origin + Math.ceil((timeAt(position) - origin) / step - 1e-9) * step;
    if (positionOf(round) <= view.to) times.push(timeAt(positionOf(round)));
    position = positionOf(round) + 0.6 * least;
  }
  return times;
}

// ---- Marks. Each has a shape of its own, so that none relies on colour.

function hatching(context, isCrossed) {
  const tile = Object.assign(document.createElement("canvas"), { width: 6, height: 6 });
  const pen = tile.getContext("2d");
  pen.fillStyle = isCrossed ? "#e4e6ea" : "#fff";
  pen.fillRect(0, 0, 6, 6);
  pen.strokeStyle = isCrossed ? "#b3b9c4" : "#535b69";
  pen.stroke(new Path2D(isCrossed ? "M0 6L6 0M0 0L6 6" : "M0 6L6 0"));
  return context.createPattern(tile, "repeat");
}

const scratch = document.createElement("canvas").getContext("2d");
const SET_UP = hatching(scratch, false);
const BUSY = hatching(scratch, true);

function box(context, fill, x, y, width, height) {
  context.fillStyle = fill;
  context.fillRect(x, y, Math.max(width, 0.7), height);
  if (width < 4) return;
  context.strokeStyle = "#535b69";
  context.strokeRect(x, y, width, height);
}

const marks = {
  job: (context, ...place) => box(context, PLAIN_JOB, ...place),
  "set-up": (context, ...place) => box(context, SET_UP, ...place),
  "busy from before": (context, ...place) => box(context, BUSY, ...place),
  waiting(context, x, y, width, height) {
    context.fillStyle = INK;
    for (let dot = x + 2; dot < x + width - 1; dot += 5) context.fillRect(dot, y + height / 2 - 1, 2, 2);
  },
  "hours off"(context, x, y, width, height) {
    context.fillStyle = width < 1 ? GREY : "#dfe2e8d8";
    context.fillRect(x, y, Math.max(width, 1), height);
  },
  late(context, x, y, width, height) {
    const side = Math.min(height * 0.6, Math.max(width, 4));
    context.fillStyle = RED;
    context.fillRect(x, y + height - 3, Math.max(width, 1), 3);
    context.fill(new Path2D(`M${x + width} ${y}h${-side}l${side} ${side}z`));
  },
};

function label(context, text, x, y, room) {
  if (room < 14) return;
  let shown = text.slice(0, 80);
  while (shown.length > 1 && context.measureText(shown).width > room) shown = `${shown.slice(0, -2)}…`;
  context.fillStyle = INK;
  if (shown.length > 3 || shown === text) context.fillText(shown, x, y);
}

// ---- Drawing

function prepare(canvas, width, height) {
  const scale = window.devicePixelRatio || 1;
  Object.assign(canvas, { width: width * scale, height: height * scale });
  Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  const context = canvas.getContext("2d");
  context.scale(scale, scale);
  return Object.assign(context, { font: FONT, textBaseline: "middle" });
}

// A chart of lanes that scrolls. Its canvas is only as high as what one sees.
class Lanes {
  constructor(element, items, heightFor, painter) {
    Object.assign(this, { element, items, heightFor, painter });
    element.hidden = !items.length;
    element.addEventListener("scroll", redraw);
  }

  layOut(room) {
    this.laneHeight = this.heightFor(room);
    const whole = this.items.length * this.laneHeight;
    this.height = Math.min(whole, room);
    this.element.style.height = `${this.height}px`;
    this.element.lastElementChild.style.height = `${whole - this.height}px`;
  }

  laneAt(clientY) {
    return Math.floor((clientY - this.element.getBoundingClientRect().top + this.element.scrollTop) / this.laneHeight);
  }

  draw(tickTimes) {
    const context = prepare(this.element.firstElementChild, view.left + view.width, this.height);
    const first = Math.floor(this.element.scrollTop / this.laneHeight);
    const inView = this.items.slice(first, first + Math.ceil(this.height / this.laneHeight) + 1);
    const forEachLane = (paint) =>
      inView.forEach((item, index) => {
        const top = (first + index) * this.laneHeight - this.element.scrollTop;
        paint(context, item, top, this.laneHeight, first + index);
      });
    forEachLane(this.painter.name);
    context.clip(new Path2D(`M${view.left} 0h${view.width}v${this.height}h${-view.width}z`));
    context.fillStyle = "#d9dde3";
    tickTimes.forEach((time) => context.fillRect(pixelOf(time), 0, 1, this.height));
    forEachLane(this.painter.below);
    const restsInView = rests.filter((rest) => positionOf(rest.to) >= view.from && positionOf(rest.from) <= view.to);
    for (const rest of restsInView.length < view.width / 4 ? restsInView : []) {
      marks["hours off"](context, pixelOf(rest.from), 0, pixelOf(rest.to) - pixelOf(rest.from), this.height);
    }
    forEachLane(this.painter.above);
  }
}

function jobsInView(lane) {
  const jobs = jobsOfLane[lane];
  const count = countWhile(jobs, (job) => positionOf(job.wait ?? job.setup ?? job.start) <= view.to);
  return jobs.slice(0, count + 1).filter((job) => positionOf(job.end) >= view.from);
}

const barOf = (from, to, top, height) => [pixelOf(from), top + height * 0.12, pixelOf(to) - pixelOf(from), height * 0.76];

const machinePainter = {
  name: (context, lane, top, height) => label(context, lane.name, 0, top + height / 2, view.left - 8),

  below(context, lane, top, height, index) {
    if (lane.busy) marks["busy from before"](context, ...barOf(plan.from, lane.busy, top, height));
    for (const job of jobsInView(index)) {
      context.globalAlpha = view.matches && !view.matches.has(job) ? 0.3 : 1;
      if ("wait" in job) marks.waiting(context, ...barOf(job.wait, job.setup ?? job.start, top, height));
      if ("setup" in job) marks["set-up"](context, ...barOf(job.setup, job.start, top, height));
      box(context, familyColours.get(job.family) ?? PLAIN_JOB, ...barOf(job.start, job.end, top, height));
    }
    context.globalAlpha = 1;
  },

  above(context, lane, top, height, index) {
    const name = (text, from, to) => {
      const x = Math.max(pixelOf(from), view.left) + 3;
      label(context, text, x, top + height / 2, pixelOf(to) - x - 2);
    };
    if (lane.running) name(lane.running, plan.from, lane.busy);
    for (const job of jobsInView(index)) {
      if (job.late) marks.late(context, ...barOf(job.start, job.end, top, height));
      name(job.name, job.start, job.end);
    }
    if (view.chosen?.lane === index) {
      Object.assign(context, { strokeStyle: INK, lineWidth: 3 });
      context.strokeRect(...barOf(view.chosen.start, view.chosen.end, top, height));
    }
  },
};

plan.stocks.forEach((stock) => (stock.most = stock.levels.reduce((most, level) => Math.max(most, level), 0) || 1));

function stockCurve(stock, top, height) {
  const yOf = (level) => top + height - 4 - (level / stock.most) * (height - 14);
  const curve = new Path2D(`M${pixelOf(plan.from)} ${yOf(0)}`);
  let level = 0;
  stock.times.forEach((time, event) => {
    curve.lineTo(pixelOf(time), yOf(level));
    level = stock.levels[event];
    curve.lineTo(pixelOf(time), yOf(level));
  });
  curve.lineTo(pixelOf(plan.stocksUntil), yOf(level));
  curve.lineTo(pixelOf(plan.stocksUntil), yOf(0));
  return curve;
}

const stockPainter = {
  name(context, stock, top, height) {
    label(context, stock.name, 0, top + height / 2 + 3, view.left - 8);
    Object.assign(context, { textAlign: "right", fillStyle: "#535b69" });
    context.fillText(numberText(stock.most), view.left - 4, top + 12);
    context.fillText("0", view.left - 4, top + height - 7);
    context.textAlign = "left";
  },

  below(context, stock, top, height) {
    context.fillStyle = "#cfe3d4";
    context.fill(stockCurve(stock, top, height));
  },

  above(context, stock, top, height) {
    context.strokeStyle = "#24563a";
    context.stroke(stockCurve(stock, top, height));
  },
};

const laneHeightFor = (room) => clamp(Math.floor(room / plan.lanes.length), LANE_HEIGHTS.least, LANE_HEIGHTS.most);
const gantt = new Lanes(byId("gantt"), plan.lanes, laneHeightFor, machinePainter);
const stocks = new Lanes(byId("stock"), plan.stocks, () => STOCK_HEIGHT, stockPainter);

function drawAxis(tickTimes) {
  const context = prepare(byId("axis"), view.left + view.width, AXIS_HEIGHT);
  context.fillStyle = GREY;
  context.fillRect(view.left, AXIS_HEIGHT - 1, view.width, 1);
  for (const time of tickTimes) {
    const [upper, lower] = plan.hasDates ? dayAndClock(time) : ["", timeText(time)];
    const room = view.left + view.width - pixelOf(time);
    context.fillRect(pixelOf(time), AXIS_HEIGHT - 12, 1, 12);
    label(context, upper, pixelOf(time) + 3, 9, room);
    label(context, lower, pixelOf(time) + 3, 24, room);
  }
}

function draw() {
  const tickTimes = ticks();
  drawAxis(tickTimes);
  gantt.draw(tickTimes);
  if (plan.stocks.length) stocks.draw(tickTimes);
}

let frame = 0;
function redraw() {
  cancelAnimationFrame(frame);
  frame = requestAnimationFrame(draw);
}

function layOut() {
  gantt.layOut(Math.max(Math.floor(window.innerHeight * 0.55), 200));
  stocks.layOut(4 * STOCK_HEIGHT);
  const width = gantt.element.clientWidth || byId("charts").clientWidth;
  scratch.font = FONT;
  const names = [...plan.lanes, ...plan.stocks].slice(-1000).map((item) => scratch.measureText(item.name).width);
  view.left = Math.round(clamp(Math.max(...names) + 12, 56, width / 5));
  view.width = width - view.left;
  redraw();
}

function addKey(text, paint) {
  const [item, sample] = [document.createElement("li"), document.createElement("canvas")];
  paint(prepare(sample, 26, 14), 1, 1, 24, 12);
  item.append(sample, text);
  byId("key").append(item);
}

function fillKey() {
  const some = (key) => plan.jobs.some((job) => key in job);
  const namesFamilies = families.length > 0 && families.length <= FAMILY_COLOURS.length;
  if (!namesFamilies) addKey(families.length ? "job, coloured by family" : "job", marks.job);
  for (const [family, colour] of namesFamilies ? familyColours : []) {
    addKey(family, (context, ...place) => box(context, colour, ...place));
  }
  const isUsed = {
    "set-up": some("setup"),
    waiting: some("wait"),
    "busy from before": plan.lanes.some((lane) => lane.busy),
    "hours off": rests.length > 0,
    late: some("late"),
  };
  Object.keys(isUsed).forEach((name) => isUsed[name] && addKey(name, marks[name]));
}

// ---- Moving about

function show(from, span) {
  const first = positionOf(plan.from);
  const whole = 1.01 * (positionOf(plan.to) - first) || 1;
  const shown = clamp(span, Math.min(Math.max(whole / DEEPEST_ZOOM, plan.hasDates ? 10 : 0), whole), whole);
  view.from = clamp(from, first, first + whole - shown);
  view.to = view.from + shown;
  byId("range").textContent = `${timeText(timeAt(view.from))} to ${timeText(Math.min(timeAt(view.to), plan.to))}`;
  redraw();
}

const showAll = () => show(-Infinity, Infinity);

function zoom(factor, centre) {
  const chosen = view.chosen && positionOf(view.chosen.start);
  centre ??= view.chosen && view.from <= chosen && chosen <= view.to ? chosen : (view.from + view.to) / 2;
  show(centre - (centre - view.from) / factor, (view.to - view.from) / factor);
}

function describe(element, title, facts) {
  const tag = (name, text, className = "") => Object.assign(document.createElement(name), { textContent: text, className });
  element.replaceChildren(tag("strong", title));
  for (const [name, value] of facts) {
    const line = tag("span", "");
    line.append(" ", tag("span", name, "label"), ` ${value}`);
    element.append(line);
  }
}

// Brings the job into view, and zooms in if it would be too thin to see.
function choose(job) {
  if (!job) return;
  view.chosen = job;
  describe(byId("details"), job.name, job.facts);
  const [start, end] = [positionOf(job.start), positionOf(job.end)];
  const isThin = end > start && (end - start) / (view.to - view.from) < 8 / view.width;
  const span = isThin ? 15 * (end - start) : view.to - view.from;
  if (isThin || start < view.from || end > view.to) show((start + end - span) / 2, span);
  const top = job.lane * gantt.laneHeight;
  gantt.element.scrollTop = clamp(gantt.element.scrollTop, top + gantt.laneHeight - gantt.height, top);
  redraw();
}

function neighbour(along, across) {
  const job = view.chosen;
  if (!job) return plan.jobs[0];
  if (along) return jobsOfLane[job.lane][jobsOfLane[job.lane].indexOf(job) + along];
  let lane = job.lane + across;
  while (jobsOfLane[lane]?.length === 0) lane += across;
  const jobs = jobsOfLane[lane] ?? [];
  return jobs[Math.min(countWhile(jobs, (other) => other.end <= job.start), jobs.length - 1)];
}

const keys = {
  ArrowLeft: () => choose(neighbour(-1, 0)),
  ArrowRight: () => choose(neighbour(1, 0)),
  ArrowUp: () => choose(neighbour(0, -1)),
  ArrowDown: () => choose(neighbour(0, 1)),
  "+": () => zoom(ZOOM_STEP),
  "=": () => zoom(ZOOM_STEP),
  "-": () => zoom(1 / ZOOM_STEP),
  0: showAll,
};

function find(goesOn) {
  const text = byId("find").value.trim().toLowerCase();
  const matches = text ? plan.jobs.filter((job) => job.name.toLowerCase().includes(text)) : [];
  const exact = matches.findIndex((job) => job.name.toLowerCase() === text);
  const index = goesOn ? (matches.indexOf(view.chosen) + 1) % matches.length : Math.max(exact, 0);
  view.matches = text ? new Set(matches) : null;
  byId("found").textContent = matches.length ? `${index + 1} of ${matches.length}` : text && "no such job";
  choose(matches[index]);
  redraw();
}

const positionUnder = (event) => positionAtPixel(event.clientX - gantt.element.getBoundingClientRect().left);

function jobUnder(event) {
  const position = positionUnder(event);
  const pixel = (view.to - view.from) / view.width;
  const jobs = position < view.from ? [] : jobsOfLane[gantt.laneAt(event.clientY)] ?? [];
  return jobs.find((job) => positionOf(job.wait ?? job.setup ?? job.start) <= position && position <= positionOf(job.end) + pixel);
}

function stockUnder(event) {
  const stock = plan.stocks[stocks.laneAt(event.clientY)];
  const time = timeAt(positionUnder(event));
  if (!stock || time < plan.from || time > plan.stocksUntil) return null;
  const level = stock.levels[countWhile(stock.times, (other) => other <= time) - 1] ?? 0;
  return { name: stock.name, facts: [["at", timeText(time)], ["in stock", numberText(level)]] };
}

function showTip(event, subject) {
  const tip = byId("tip");
  tip.hidden = !subject;
  if (!subject) return;
  describe(tip, subject.name, subject.facts);
  tip.style.left = `${Math.max(Math.min(event.clientX + 14, window.innerWidth - tip.offsetWidth - 20), 0)}px`;
  tip.style.top = `${Math.min(event.clientY + 14, window.innerHeight - tip.offsetHeight - 4)}px`;
}

function listenTo(element, subjectUnder) {
  let grabbed = null;
  element.addEventListener("pointerdown", (event) => (grabbed = positionUnder(event)));
  element.addEventListener("pointerleave", (event) => showTip(event, (grabbed = null)));
  element.addEventListener("pointermove", (event) => {
    if (event.buttons && grabbed !== null) show(view.from + grabbed - positionUnder(event), view.to - view.from);
    showTip(event, event.buttons ? null : subjectUnder(event));
  });
  const onWheel = (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(ZOOM_STEP ** clamp(-event.deltaY / 100, -1, 1), positionUnder(event));
  };
  element.addEventListener("wheel", onWheel, { passive: false });
}

listenTo(gantt.element, jobUnder);
listenTo(stocks.element, stockUnder);
gantt.element.addEventListener("click", (event) => choose(jobUnder(event)));
gantt.element.addEventListener("keydown", (event) => {
  if (!Object.hasOwn(keys, event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  keys[event.key]();
});
byId("find").addEventListener("input", () => find(false));
byId("find").addEventListener("keydown", (event) => event.key === "Enter" && find(true));
byId("zoom-in").addEventListener("click", () => zoom(ZOOM_STEP));
byId("zoom-out").addEventListener("click", () => zoom(1 / ZOOM_STEP));
byId("zoom-all").addEventListener("click", showAll);
byId("fold").addEventListener("change", (event) => {
  const [from, to] = [timeAt(view.from), timeAt(view.to)];
  view.skipsRests = event.target.checked;
  show(positionOf(from), positionOf(to) - positionOf(from));
});
window.addEventListener("resize", layOut);

byId("charts").hidden = !plan.jobs.length;
byId("fold-label").hidden = !rests.length;
view.skipsRests = byId("fold").checked = plan.jobs.length > MOST_JOBS_BESIDE_RESTS;
if (plan.jobs.length) {
  fillKey();
  layOut();
  showAll();
}
