// Learning curves: for each problem, one chart by steps and one by time, with a line and a band for each group of runs.
const COLOURS = ["#1f6feb", "#d9730d", "#1a8a4a", "#b5369b", "#0e8a96", "#7a5af8", "#8a6d1f", "#c62f3e"];
const WIDTH = 560, HEIGHT = 320, LEFT = 44, RIGHT = 16, TOP = 12, BOTTOM = 40, SAMPLES = 120;

function interpolate(xs, ys, x) {
  const next = xs.findIndex((at) => at >= x);
  if (next <= 0) return ys[next < 0 ? ys.length - 1 : 0];
  return ys[next - 1] + ((ys[next] - ys[next - 1]) * (x - xs[next - 1])) / (xs[next] - xs[next - 1]);
}

// Over the stretch that every run of the group has covered.
function bandOf(group, axis) {
  const runs = group.runs, first = Math.max(...runs.map((run) => run[axis][0]));
  const last = Math.max(first, Math.min(...runs.map((run) => run[axis].at(-1))));
  return Array.from({ length: SAMPLES + 1 }, (_, i) => {
    const x = first + ((last - first) * i) / SAMPLES, ys = runs.map((run) => 100 * interpolate(run[axis], run.utilization, x));
    const mean = ys.reduce((sum, y) => sum + y) / ys.length;
    const variance = ys.reduce((sum, y) => sum + (y - mean) ** 2, 0) / Math.max(ys.length - 1, 1);
    return { x, mean, half: group.t * Math.sqrt(variance / ys.length) };
  });
}

function ticksOf(low, high) {
  const rough = (high - low) / 6, power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough), first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => Number(((first + i) * step).toPrecision(6)));
}

const shortened = (n) => (n >= 1e6 ? `${n / 1e6}M` : n >= 1e3 ? `${n / 1e3}k` : String(n));

function chart(groups, axis) {
  const bands = groups.map((group) => bandOf(group, axis)), points = bands.flat(), paper = groups[0].paper && 100 * groups[0].paper;
  const means = points.map((p) => p.mean).concat(paper || []), end = Math.max(...points.map((p) => p.x));
  const low = Math.min(...means) - 2, high = Math.max(...means) + 2;
  const x = (value) => LEFT + ((WIDTH - LEFT - RIGHT) * value) / end;
  const y = (value) => TOP + ((HEIGHT - TOP - BOTTOM) * (high - Math.max(low, Math.min(value, high)))) / (high - low);
  const label = (text, atX, atY, anchor) => element("text", { x: atX, y: atY, "text-anchor": anchor }, text);
  const rule = (value, style) => element("line", { x1: LEFT, x2: WIDTH - RIGHT, y1: y(value), y2: y(value), ...style });
  const through = (list, side) => list.map((p) => `${x(p.x).toFixed(1)},${y(p.mean + side * p.half).toFixed(1)}`).join(" ");
  return element("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": `Utilization by ${axis}` },
    ticksOf(low, high).flatMap((at) => [rule(at, { stroke: "#e8ecf0" }), label(`${at}%`, LEFT - 6, y(at) + 4, "end")]),
    ticksOf(0, end).map((at) => label(shortened(at), x(at), HEIGHT - BOTTOM + 16, "middle")),
    label(axis, (WIDTH + LEFT) / 2, HEIGHT - 6, "middle"),
    paper ? [rule(paper, { stroke: "#66717f", "stroke-dasharray": "5 4" }), label("the paper", LEFT + 4, y(paper) - 5, "start")] : [],
    bands.flatMap((band, i) => [
      element("path", { class: "band", d: `M${through(band, 1)} ${through([...band].reverse(), -1)}Z`, fill: COLOURS[i % COLOURS.length], opacity: 0.16 }),
      element("path", { class: "mean", d: `M${through(band, 0)}`, fill: "none", stroke: COLOURS[i % COLOURS.length], "stroke-width": 2 })]));
}

for (const problem of new Set(data.map((group) => group.problem))) {
  const groups = data.filter((group) => group.problem === problem);
  byId("curves").append(element("h2", {}, problem),
    element("p", { class: "legend" }, groups.map((group, i) =>
      element("span", {}, swatch(COLOURS[i % COLOURS.length]), `${group.policy}, ${group.runs.length} run${group.runs.length > 1 ? "s" : ""}`))),
    element("div", { class: "charts" }, chart(groups, "steps"), chart(groups, "seconds")));
}
