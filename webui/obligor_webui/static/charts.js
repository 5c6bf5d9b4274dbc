// Draws each [data-chart] with uPlot. The server has made its numbers and all of its texts.
"use strict";

const CHART_HEIGHT = 230;
const COLOURS = 4;
const LEAST_PROBABILITY = 1e-5; // Below this, tables too say no more than "< 0.001%".
const [LEAST_DIGITS, MOST_DIGITS, DIGIT_PIXELS] = [4, 15, 7];
const PERCENT = { style: "percent" };
const AXIS_FORMATS = { percent: PERCENT, probability: PERCENT, amount: { notation: "compact" } };
const MARKS = { "-": "−", M: "m", B: "bn", T: "tn" }; // As in the tables.
// uPlot's own would write 2 January as 1/2. For ticks this many seconds apart: the text, and the
// line that is added below it where the year, the month or the day changes.
const TIME_TICKS = [
  [365 * 86400, "{YYYY}", null, null, null],
  [28 * 86400, "{MMM}", "\n{YYYY}", null, null],
  [86400, "{D} {MMM}", "\n{YYYY}", null, null],
  [60, "{HH}:{mm}", "\n{D} {MMM} {YYYY}", null, "\n{D} {MMM}"],
  [0.001, "{HH}:{mm}:{ss}", "\n{D} {MMM} {YYYY}", null, "\n{D} {MMM}"],
].map((row) => [...row, null, null, null, 1]);

// Read at each drawing, so that a chart follows the change between light and dark.
const colour = (name, opacity = "") => () =>
  getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim() + opacity;

// A value between two gaps has no line to show it.
function lonePoints(plot, index, areAllShown) {
  const values = plot.data[index];
  const isLone = (at) => values[at] !== null && values[at - 1] == null && values[at + 1] == null;
  return areAllShown ? null : [...values.keys()].filter(isLone);
}

// Ticks get as many digits as it takes to tell them apart.
function tickTexts(ticks, style) {
  for (let digits = LEAST_DIGITS; ; digits++) {
    const format = new Intl.NumberFormat("en", { ...AXIS_FORMATS[style], maximumSignificantDigits: digits });
    const texts = ticks.map((tick) => (tick === null ? "" : format.format(tick).replace(/[-MBT]/g, (mark) => MARKS[mark])));
    if (new Set(texts).size === new Set(ticks).size || digits === MOST_DIGITS) return texts;
  }
}

function axes({ style, years, timezone, across }) {
  const look = {
    stroke: colour("grey"),
    font: "12px system-ui, sans-serif",
    grid: { stroke: colour("rule"), width: 1 },
    ticks: { show: false },
  };
  const name = across ?? (timezone && `Time in ${timezone}`);
  const title = name && { label: name, labelFont: look.font, labelSize: 20, space: 70 };
  const width = (_, texts) => Math.max(60, ...(texts ?? []).map((text) => 16 + DIGIT_PIXELS * text.length));
  const time = years ? { incrs: across ? [1, 3, 6, 12, 24, 60] : [1, 2, 5, 10, 20, 50], values: (_, ticks) => ticks.map(String) } : { values: TIME_TICKS };
  const powers = { splits: (_, __, low, high) => [1e-5, 1e-4, 1e-3, 0.01, 0.1, 1].filter((at) => at >= low * 0.99 && at <= high), filter: (_, ticks) => ticks };
  return [
    { ...look, size: 40, space: 55, ...time, ...title },
    { ...look, size: width, gap: 8, values: (_, ticks) => tickTexts(ticks, style), ...(style === "probability" && powers) },
  ];
}

function markEvents(plot, events) {
  const { ctx, bbox } = plot;
  ctx.save();
  ctx.fillStyle = colour("bad")();
  ctx.font = `600 ${12 * devicePixelRatio}px system-ui, sans-serif`;
  ctx.textAlign = "right";
  ctx.textBaseline = "top";
  for (const { label, at } of events.filter(({ at }) => at >= plot.scales.x.min && at <= plot.scales.x.max)) {
    const x = plot.valToPos(at, "x", true);
    ctx.fillRect(x - devicePixelRatio, bbox.top, 2 * devicePixelRatio, bbox.height);
    ctx.fillText(label, x - 5 * devicePixelRatio, bbox.top);
  }
  ctx.restore();
}

function draw(element) {
  const chart = JSON.parse(element.dataset.chart);
  const isLog = chart.style === "probability";
  const placed = (values) => values.map((value) => (isLog && value !== null ? Math.max(value, LEAST_PROBABILITY) : value));
  // With the pointer elsewhere, the legend holds the latest values.
  const latest = Math.max(chart.lines[0].values.findLastIndex((value) => value !== null), 0);
  const reading = (texts) => (_, __, ___, at) => texts[at ?? latest];

  const data = [chart.times];
  const series = [{ label: chart.across ?? (chart.years ? "Year" : "Date"), value: reading(chart.timeTexts) }];
  const bands = [];
  chart.lines.forEach((line, place) => {
    const name = line.isLimit ? "bad" : `line-${(line.comparedWith ?? place) % COLOURS}`;
    const isYardstick = line.comparedWith !== null || line.isLimit;
    data.push(placed(line.values));
    series.push({
      label: line.label,
      value: reading(line.texts),
      stroke: colour(name, isYardstick ? "aa" : ""),
      width: isYardstick ? 1.5 : 2,
      dash: isYardstick ? [5, 4] : undefined,
      points: { filter: lonePoints, fill: colour(name), size: isYardstick ? 3 : 5 },
    });
    if (!line.band) return;
    bands.push({ series: [data.length + 1, data.length], fill: colour(name, "2a") });
    data.push(...line.band.map(placed));
    series.push(...line.band.map(() => ({ class: "band", width: 0, stroke: "transparent", points: { show: false } })));
  });

  // uPlot would stretch the axis of a single time over years.
  const margin = chart.years ? 1 : 86400;
  // A default may come after the last row, so the axis reaches it unless the user has zoomed in.
  const reach = (last) => (last < chart.times.at(-1) ? last : Math.max(last, ...chart.events.map(({ at }) => at)));
  const span = (_, first, last) => (chart.times.length > 1 ? [first, reach(last)] : [chart.times[0] - margin, reach(chart.times[0] + margin)]);
  const plot = new uPlot(
    {
      width: element.clientWidth,
      height: CHART_HEIGHT,
      series,
      bands,
      axes: axes(chart),
      scales: { x: { time: !chart.years, range: span }, y: isLog ? { distr: 3, range: [LEAST_PROBABILITY * 0.7, 1] } : {} },
      tzDate: (seconds) => uPlot.tzDate(new Date(seconds * 1000), chart.timezone ?? "Etc/UTC"),
      hooks: { draw: [(drawn) => markEvents(drawn, chart.events)] },
      cursor: { y: false, sync: { key: "page" } },
      legend: { markers: { dash: (_, index) => (series[index].dash ? "dashed" : "solid") } },
    },
    data,
    element,
  );
  plot.setLegend({ idx: latest });
  new ResizeObserver(() => plot.setSize({ width: element.clientWidth, height: CHART_HEIGHT })).observe(element);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => plot.redraw(false));
  element.addEventListener("focus", () => element.querySelector(".u-legend").setAttribute("aria-live", "polite"));
  element.addEventListener("blur", () => element.querySelector(".u-legend").removeAttribute("aria-live"));
  const follow = (at) => chart.links[at] && location.assign(chart.links[at]);
  plot.over.classList.toggle("linked", chart.links.length > 0);
  plot.over.addEventListener("click", () => follow(plot.cursor.idx));
  element.addEventListener("keydown", (event) => {
    const at = plot.cursor.idx ?? latest;
    if (event.key === "Enter") follow(at);
    const next = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: chart.times.length - 1 }[event.key];
    if (chart.times[next] === undefined) return;
    event.preventDefault();
    plot.setCursor({ left: plot.valToPos(chart.times[next], "x"), top: 0 });
  });
}

const drawAll = (root) => root.querySelectorAll("[data-chart]").forEach(draw);
document.addEventListener("swapped", ({ target }) => drawAll(target));
drawAll(document);
