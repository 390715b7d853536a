// The charts of a plan's page. Written by hand; nbs/report/page.ipynb makes its data.
"use strict";

const byId = (id) => document.getElementById(id);
const plan = JSON.parse(byId("data").textContent);

const INK = "#1c2330";
const GREY = "#7d8594";
const RED = "#b00020";
const PLAIN_JOB = "#8fb8de";
const FONT = "12px system-ui, sans-serif";
const AXIS_HEIGHT = 34;
const STOCK_HEIGHT = 64;
const LANE_HEIGHTS = { least: 16, onPhone: 30, most: 34 };
const PHONE_WIDTH = 700;
const PIXELS_PER_JOB_ON_PHONE = 48; // Room for a short name. The view opens zoomed in that far.
const PAPER = { width: 1000, laneHeight: 26, lanesToABlock: 8 };
const PIXELS_PER_TICK = 85;
const ZOOM_STEP = 1.6;
const DEEPEST_ZOOM = 1e6;
const MOST_JOBS_BESIDE_RESTS = 30; // More need the room that the hours off would take.
const MINUTE = 60;
const HOUR = 3600;
const DAY = 86400;
const A_MONDAY = 4 * DAY;
const CLOCK_STEPS = [1, 5, 15, MINUTE, 5 * MINUTE, 15 * MINUTE, 30 * MINUTE, HOUR, 2 * HOUR, 4 * HOUR, 12 * HOUR, DAY];

plan.jobs.sort((one, other) => one.lane - other.lane || one.start - other.start || one.end - other.end);
const jobsOfLane = plan.lanes.map(() => []);
plan.jobs.forEach((job) => jobsOfLane[job.lane].push(job));

// `from` and `to` are positions: times, less the hours off if those are skipped. `pointer` is a pixel, if there is one.
const view = { from: 0, to: 1, left: 0, width: 1, skipsRests: false, chosen: null, matches: null, pointer: null };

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

function durationText(time) {
  const seconds = time * plan.secondsInUnit;
  if (!(seconds >= MINUTE)) return `${numberText(seconds || time)} ${seconds ? "s" : plan.unit}`.trim();
  const whole = Math.round(seconds);
  const parts = { h: Math.floor(whole / HOUR), min: Math.floor((whole % HOUR) / MINUTE), s: whole % MINUTE };
  return Object.entries(parts).filter(([, count]) => count).map(([unit, count]) => `${count} ${unit}`).join(" ");
}

const timeText = (time) => (plan.hasDates ? dayAndClock(time).join(" ") : durationText(time));

function roundStep(least) {
  const seconds = plan.hasDates ? 1 : plan.secondsInUnit;
  if (plan.hasDates || least * seconds >= 1) {
    const days = Math.ceil((least * seconds) / DAY);
    const wholeDays = plan.hasDates && days > 2 ? 7 * Math.ceil(days / 7) : days;
    return (CLOCK_STEPS.find((step) => step >= least * seconds) ?? wholeDays * DAY) / seconds;
  }
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map((factor) => factor * power).find((step) => step >= least);
}

// Round times. Where the hours off are skipped, one that falls into them stands at the next opening.
function ticks() {
  const least = ((view.to - view.from) * PIXELS_PER_TICK) / view.width;
  const [step, origin] = [roundStep(least), plan.hasDates ? A_MONDAY : 0];
  const times = [];
  for (let position = view.from; position <= view.to && times.length < view.width; ) {
    const round = positionOf(origin + Math.ceil((timeAt(position) - origin) / step - 1e-9) * step);
    if (round <= view.to) times.push(timeAt(round));
    position = round + 0.9 * least;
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
  break(context, x, y, width, height) {
    context.fillStyle = "#c4c9d3e6";
    context.fillRect(x, y, Math.max(width, 1), height);
    context.fillStyle = "#535b69";
    for (let dash = x + 2; dash < x + width - 1; dash += 6) context.fillRect(dash, y + 2, 1, height - 4);
  },
  pinned(context, x, y) {
    const pin = new Path2D(`M${x - 1} ${y - 2}h10l-5 8z`);
    Object.assign(context, { fillStyle: INK, strokeStyle: "#fff", lineWidth: 1 });
    context.fill(pin);
    context.stroke(pin);
  },
  "hours off"(context, x, y, width, height) {
    context.fillStyle = width < 1 ? GREY : "#dfe2e8d8";
    context.fillRect(x, y, Math.max(width, 1), height);
  },
  late(context, x, y, width, height) {
    const side = Math.min(height * 0.6, Math.max(width, 4));
    const corner = new Path2D(`M${x + width} ${y}h${-side}l${side} ${side}z`);
    Object.assign(context, { fillStyle: RED, strokeStyle: "#fff", lineWidth: 1 });
    context.fillRect(x, y + height - 1, Math.max(width, 1), 3);
    context.fill(corner);
    if (width > 4) context.stroke(corner);
  },
};

// The whole name if it fits, else the part that tells it from the others, else the two ends of that part.
function fitting(context, { name, part = name }, room) {
  const fits = (text) => text.length < 200 && context.measureText(text).width <= room;
  if (room < 8) return "";
  const whole = [name, part].find(fits);
  if (whole !== undefined) return whole;
  const letters = [...part];
  for (let kept = Math.min(letters.length - 1, Math.floor(room / 5)); kept >= 4; kept--) {
    const cut = `${letters.slice(0, kept >> 1).join("")}…${letters.slice((kept >> 1) - kept).join("")}`;
    if (fits(cut)) return cut;
  }
  return "";
}

function label(context, subject, x, y, room) {
  context.fillStyle = subject.ink ?? INK;
  context.fillText(fitting(context, subject, room), x, y);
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

// None, if there are too many to tell apart.
function spansInView(spans) {
  const inView = spans.filter((span) => positionOf(span.to) >= view.from && positionOf(span.from) <= view.to);
  return inView.length < view.width / 4 ? inView : [];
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
    this.drawOn(this.element.firstElementChild, tickTimes, this.element.scrollTop, this.height, this.laneHeight);
  }

  drawOn(canvas, tickTimes, scrolled, height, laneHeight) {
    const context = prepare(canvas, view.left + view.width, height);
    const first = Math.floor(scrolled / laneHeight);
    const inView = this.items.slice(first, first + Math.ceil(height / laneHeight) + 1);
    const forEachLane = (paint) =>
      inView.forEach((item, index) => paint(context, item, (first + index) * laneHeight - scrolled, laneHeight, first + index));
    forEachLane(this.painter.name);
    context.clip(new Path2D(`M${view.left} 0h${view.width}v${height}h${-view.width}z`));
    context.fillStyle = "#d9dde3";
    tickTimes.forEach((time) => context.fillRect(pixelOf(time), 0, 1, height));
    forEachLane(this.painter.below);
    for (const rest of spansInView(rests)) {
      marks["hours off"](context, pixelOf(rest.from), 0, pixelOf(rest.to) - pixelOf(rest.from), height);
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

plan.lanes.forEach((lane) => (lane.breaks = lane.breaks.map(([from, to]) => ({ from, to }))));

// The longest stretch of a job that no break and no hours off cover, in pixels.
function clearStretch(job, lane) {
  const covers = [lane.breaks, view.skipsRests ? [] : rests].flatMap((spans) =>
    spans.slice(countWhile(spans, (span) => span.to <= job.start), countWhile(spans, (span) => span.from < job.end)),
  );
  const stretches = [];
  let time = job.start;
  for (const cover of [...covers.sort((one, other) => one.from - other.from), { from: job.end, to: job.end }]) {
    stretches.push([Math.max(pixelOf(time), view.left), Math.min(pixelOf(cover.from), view.left + view.width)]);
    time = Math.max(time, cover.to);
  }
  return stretches.reduce((best, other) => (other[1] - other[0] > best[1] - best[0] ? other : best));
}

const machinePainter = {
  name: (context, lane, top, height) => label(context, lane, 0, top + height / 2, view.left - 8),

  below(context, lane, top, height, index) {
    if (lane.busy) marks["busy from before"](context, ...barOf(plan.from, lane.busy, top, height));
    for (const job of jobsInView(index)) {
      context.globalAlpha = view.matches && !view.matches.has(job) ? 0.3 : 1;
      if ("wait" in job) marks.waiting(context, ...barOf(job.wait, job.setup ?? job.start, top, height));
      if ("setup" in job) marks["set-up"](context, ...barOf(job.setup, job.start, top, height));
      box(context, job.colour, ...barOf(job.start, job.end, top, height));
    }
    context.globalAlpha = 1;
    for (const pause of spansInView(lane.breaks)) marks.break(context, ...barOf(pause.from, pause.to, top, height));
  },

  above(context, lane, top, height, index) {
    for (const job of jobsInView(index)) {
      const bar = barOf(job.start, job.end, top, height);
      if (job.late) marks.late(context, ...bar);
      if (job.pinned) marks.pinned(context, ...bar);
      if (bar[2] < 12) continue;
      const [from, to] = clearStretch(job, lane);
      label(context, job, from + 3, top + height / 2, to - from - 5);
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
    label(context, stock, 0, top + height / 2 + 3, view.left - 8);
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

const isPhone = () => window.innerWidth <= PHONE_WIDTH;
const laneHeightFor = (room) =>
  clamp(Math.floor(room / plan.lanes.length), isPhone() ? LANE_HEIGHTS.onPhone : LANE_HEIGHTS.least, LANE_HEIGHTS.most);
const gantt = new Lanes(byId("gantt"), plan.lanes, laneHeightFor, machinePainter);
const stocks = new Lanes(byId("stock"), plan.stocks, () => STOCK_HEIGHT, stockPainter);

function drawAxis(canvas, tickTimes) {
  const context = prepare(canvas, view.left + view.width, AXIS_HEIGHT);
  context.fillStyle = GREY;
  context.fillRect(view.left, AXIS_HEIGHT - 1, view.width, 1);
  for (const time of tickTimes) {
    const [upper, lower] = plan.hasDates ? dayAndClock(time) : ["", timeText(time)];
    const room = view.left + view.width - pixelOf(time);
    context.fillRect(pixelOf(time), AXIS_HEIGHT - 12, 1, 12);
    if (Math.max(context.measureText(upper).width, context.measureText(lower).width) > room - 3) continue;
    label(context, { name: upper }, pixelOf(time) + 3, 9, room);
    label(context, { name: lower }, pixelOf(time) + 3, 24, room);
  }
}

function draw() {
  const tickTimes = ticks();
  drawAxis(byId("axis"), tickTimes);
  gantt.draw(tickTimes);
  if (plan.stocks.length) stocks.draw(tickTimes);
}

let frame = 0;
function redraw() {
  cancelAnimationFrame(frame);
  frame = requestAnimationFrame(draw);
}

function setWidth(width) {
  scratch.font = FONT;
  const names = [...plan.lanes, ...plan.stocks].slice(-1000).map((item) => scratch.measureText(item.name).width);
  view.left = Math.round(clamp(Math.max(...names) + 12, 56, width / 4));
  view.width = width - view.left;
}

function layOut() {
  gantt.layOut(Math.max(Math.floor(window.innerHeight * 0.55), 200));
  stocks.layOut(4 * STOCK_HEIGHT);
  setWidth(gantt.element.clientWidth || byId("charts").clientWidth || PAPER.width);
  redraw();
}

// On paper nothing scrolls. So all lanes are drawn over the whole plan, in blocks that a page's end does not cut.
function drawForPaper() {
  const onScreen = { ...view };
  Object.assign(view, { chosen: null, matches: null });
  setWidth(PAPER.width);
  showAll();
  const [tickTimes, blocks] = [ticks(), []];
  for (const [chart, laneHeight] of [[gantt, PAPER.laneHeight], [stocks, STOCK_HEIGHT]]) {
    for (let first = 0; first < chart.items.length; first += PAPER.lanesToABlock) {
      const [block, axis, lanes] = ["div", "canvas", "canvas"].map((tag) => document.createElement(tag));
      const height = Math.min(PAPER.lanesToABlock, chart.items.length - first) * laneHeight;
      drawAxis(axis, tickTimes);
      chart.drawOn(lanes, tickTimes, first * laneHeight, height, laneHeight);
      block.append(axis, lanes);
      blocks.push(block);
    }
  }
  byId("paper").replaceChildren(...blocks);
  Object.assign(view, onScreen);
  show(view.from, view.to - view.from);
}

function addKey(text, paint) {
  const [item, sample] = [document.createElement("li"), document.createElement("canvas")];
  paint(prepare(sample, 26, 14), 1, 1, 24, 12);
  item.append(sample, text);
  byId("key").append(item);
}

function fillKey() {
  const some = (key) => plan.jobs.some((job) => key in job);
  if (!plan.key.length) addKey("job", marks.job);
  for (const [text, colour] of plan.key) addKey(text, (context, ...place) => box(context, colour, ...place));
  const isUsed = {
    "set-up": some("setup"),
    waiting: some("wait"),
    "busy from before": plan.lanes.some((lane, index) => lane.busy && lane.busy !== jobsOfLane[index][0]?.end),
    break: plan.lanes.some((lane) => lane.breaks.length),
    "hours off": rests.length > 0,
    pinned: some("pinned"),
    late: some("late"),
  };
  Object.keys(isUsed).forEach((name) => isUsed[name] && addKey(name, marks[name]));
}

// ---- Moving about

const wholeSpan = () => 1.01 * (positionOf(plan.to) - positionOf(plan.from)) || 1;

function allowedSpan(span) {
  const shortest = Math.max(wholeSpan() / DEEPEST_ZOOM, plan.hasDates ? 10 : 0);
  return clamp(span, Math.min(shortest, wholeSpan()), wholeSpan());
}

function show(from, span) {
  const [first, shown] = [positionOf(plan.from), allowedSpan(span)];
  byId("tip").hidden = true;
  view.from = clamp(from, first, first + wholeSpan() - shown);
  view.to = view.from + shown;
  byId("range").textContent = `${timeText(timeAt(view.from))} to ${timeText(Math.min(timeAt(view.to), plan.to))}`;
  redraw();
}

const showAll = () => show(-Infinity, Infinity);

// The place under the pointer stays where it is. With no pointer on the chart, the chosen job or the middle does.
function zoom(factor, pixel = view.pointer) {
  const [old, span] = [view.to - view.from, allowedSpan((view.to - view.from) / factor)];
  const chosen = view.chosen ? (positionOf(view.chosen.start) - view.from) / old : NaN;
  const share = pixel === null ? (chosen >= 0 && chosen <= 1 ? chosen : 0.5) : clamp((pixel - view.left) / view.width, 0, 1);
  show(view.from + share * (old - span), span);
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
  view.chosen = job ?? null;
  byId("tip").hidden = true;
  byId("details").hidden = !job;
  byId("details").lastElementChild.replaceChildren();
  redraw();
  if (!job) return;
  describe(byId("details").lastElementChild, job.name, job.facts);
  const [start, end] = [positionOf(job.start), positionOf(job.end)];
  const isThin = end > start && (end - start) / (view.to - view.from) < 8 / view.width;
  const span = isThin ? 15 * (end - start) : view.to - view.from;
  if (isThin || start < view.from || end > view.to) show((start + end - span) / 2, span);
  const top = job.lane * gantt.laneHeight;
  gantt.element.scrollTop = clamp(gantt.element.scrollTop, top + gantt.laneHeight - gantt.height, top);
  const bottom = gantt.element.getBoundingClientRect().top + top + gantt.laneHeight - gantt.element.scrollTop;
  window.scrollBy(0, Math.max(bottom - byId("details").getBoundingClientRect().top, 0));
}

function neighbour(along, across) {
  const job = view.chosen;
  if (!job) return plan.jobs[0];
  if (along) return jobsOfLane[job.lane][jobsOfLane[job.lane].indexOf(job) + along] ?? job;
  let lane = job.lane + across;
  while (jobsOfLane[lane]?.length === 0) lane += across;
  const jobs = jobsOfLane[lane] ?? [];
  return jobs[Math.min(countWhile(jobs, (other) => other.end <= job.start), jobs.length - 1)] ?? job;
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
  Escape: () => choose(null),
};

// By name, or failing that by any other fact, such as the customer.
function matching(text) {
  const byName = plan.jobs.filter((job) => job.name.toLowerCase().includes(text));
  const hasFact = (job) => job.facts.some(([title, value]) => title !== "why" && value.toLowerCase().includes(text));
  return byName.length ? byName : plan.jobs.filter(hasFact);
}

function find(goesOn) {
  const text = byId("find").value.trim().toLowerCase();
  const matches = text ? matching(text) : [];
  const exact = matches.findIndex((job) => job.name.toLowerCase() === text);
  const index = goesOn ? (matches.indexOf(view.chosen) + 1) % matches.length : Math.max(exact, 0);
  view.matches = text ? new Set(matches) : null;
  byId("found").textContent = matches.length ? `${index + 1} of ${matches.length}` : text && "no such job";
  choose(matches[index]);
}

const pixelUnder = (event) => event.clientX - gantt.element.getBoundingClientRect().left;
const positionUnder = (event) => positionAtPixel(pixelUnder(event));

function jobUnder(event) {
  const position = positionUnder(event);
  const pixel = (view.to - view.from) / view.width;
  const jobs = position < view.from ? [] : jobsOfLane[gantt.laneAt(event.clientY)] ?? [];
  const isUnder = (job, reach) => positionOf(job.setup ?? job.start) - reach <= position && position <= positionOf(job.end) + reach;
  return jobs.find((job) => isUnder(job, 0)) ?? jobs.find((job) => isUnder(job, 2 * pixel));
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
  tip.style.top = `${Math.max(Math.min(event.clientY + 14, window.innerHeight - tip.offsetHeight - 4), 0)}px`;
}

// One pointer drags the chart. With two, each keeps the position that it took hold of, which zooms.
function follow(grips) {
  const [one, other] = grips.values();
  let span = view.to - view.from;
  if (other && Math.abs(one.pixel - other.pixel) > 10) {
    span = allowedSpan(Math.abs((one.position - other.position) / (one.pixel - other.pixel)) * view.width);
  }
  show(one.position - ((one.pixel - view.left) / view.width) * span, span);
}

const LEAST_DRAG = 4; // In pixels. Less is a click.

function listenTo(element, subjectUnder, onClick) {
  const grips = new Map();
  let hasDragged = false;
  element.addEventListener("pointerdown", (event) => {
    hasDragged = grips.size > 0;
    grips.set(event.pointerId, { position: positionUnder(event), pixel: pixelUnder(event), first: pixelUnder(event) });
  });
  element.addEventListener("pointermove", (event) => {
    const grip = grips.get(event.pointerId);
    view.pointer = event.pointerType === "touch" ? null : pixelUnder(event);
    if (!grip) return showTip(event, subjectUnder(event));
    grip.pixel = pixelUnder(event);
    hasDragged ||= Math.abs(grip.pixel - grip.first) > LEAST_DRAG;
    if (hasDragged) follow(grips);
  });
  for (const type of ["pointerup", "pointercancel", "pointerleave"]) {
    element.addEventListener(type, (event) => grips.delete(event.pointerId));
  }
  element.addEventListener("pointerleave", (event) => showTip(event, (view.pointer = null)));
  element.addEventListener("click", (event) => hasDragged || onClick(event));
  const onWheel = (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(ZOOM_STEP ** clamp(-event.deltaY / 100, -1, 1), pixelUnder(event));
  };
  element.addEventListener("wheel", onWheel, { passive: false });
}

listenTo(gantt.element, jobUnder, (event) => choose(jobUnder(event)));
listenTo(stocks.element, stockUnder, (event) => showTip(event, stockUnder(event)));
byId("close").addEventListener("click", () => choose(null));
window.addEventListener("scroll", () => (byId("tip").hidden = true));
window.addEventListener("beforeprint", drawForPaper);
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
view.skipsRests = byId("fold").checked = isPhone() || plan.jobs.length > MOST_JOBS_BESIDE_RESTS;
if (plan.jobs.length) {
  fillKey();
  layOut();
  const lengths = plan.jobs.map((job) => positionOf(job.end) - positionOf(job.start)).sort((one, other) => one - other);
  const readableSpan = (lengths[lengths.length >> 1] * view.width) / PIXELS_PER_JOB_ON_PHONE;
  show(-Infinity, (isPhone() && readableSpan) || Infinity);
}
