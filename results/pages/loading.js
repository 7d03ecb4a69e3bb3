// The plan's page: which bin and step are shown, the figures, and the loading list.
const canvas = byId("view"), slider = byId("step");
const bins = data.bins.map(() => []), leftOut = [];
// A cell's page has only its open bins, and lacks the boxes that went missing, so numbers are not positions.
const indexOfBin = new Map(data.bins.map((bin, index) => [bin.bin, index]));
for (const box of data.boxes) (box.bin ? bins[indexOfBin.get(box.bin)] : leftOut).push(box);
const hues = new Map([...new Set(data.boxes.map((box) => box.id))].map((id, i) => [id, (32 + 137.5 * i) % 360]));
const isNarrow = matchMedia("screen and (max-width: 760px)");
const hueOf = (box) => hues.get(box.id);
const state = { boxes: [], step: 0, view: { yaw: -0.6, pitch: 0.42, zoom: 1 }, hovered: null, drawn: [], timer: 0 };

const digits = (value, most = 7) => String(Number(value.toPrecision(most)));
const length = (value) => digits(value) + (data.unit ? ` ${data.unit}` : "");
const weight = (value) => digits(value, 6) + (data.weight_unit ? ` ${data.weight_unit}` : "");
const sizeOf = (box) => [box.length, box.width, box.height].map((side) => digits(side)).join(" × ");
const positionOf = (box) => [box.x, box.y, box.z].map((at) => digits(at)).join(", ");
const percent = (share) => `${(100 * share).toFixed(1)}%`;
const total = (boxes, term) => boxes.reduce((sum, box) => sum + term(box), 0);

const binOf = (boxes) => data.bins[indexOfBin.get(boxes[0]?.bin)];
const weakestBoxes = bins.map((boxes, index) => boxes.find((box) => !hasDoor && box.step === data.bins[index].weakest));
const weakestOf = (boxes) => weakestBoxes[indexOfBin.get(boxes[0]?.bin)];
const sizeOfBin = (bin) => (bin?.bin_type === undefined ? data.size : [bin.size_x, bin.size_y, bin.size_z]);
const labelOf = (bin) => [bin.bin_type, bins[indexOfBin.get(bin.bin)][0].order].filter(Boolean).map((name) => ` · ${name}`).join("");

function leanOf(boxes) {
  const bin = binOf(boxes);
  if (!bin || bin.lean === null) return {};
  return bin.weakest ? { "Greatest lean, when full": bin.lean.toFixed(3), "Gives way first": `step ${bin.weakest}, in red` }
    : { "Greatest lean, when full": "1 or more" };
}

function measure(boxes) {
  const volume = total(boxes, (box) => box.length * box.width * box.height), mass = total(boxes, (box) => box.weight);
  const middle = (axis) => total(boxes, (box) => (box.weight * (cornersOf(box)[0][axis] + cornersOf(box)[1][axis])) / 2) / mass;
  const height = boxes.reduce((top, box) => Math.max(top, box.z + box.height), 0);
  const centre = boxes.length ? [0, 1, 2].map(middle) : null;
  const size = sizeOfBin(binOf(boxes)), floor = (size[0] + 2 * data.rules.overhang) * (size[1] + 2 * data.rules.overhang);
  const figures = {
    "Fill": percent(volume / (floor * size[2])),
    "Height": length(height),
    "Fill to that height": height ? percent(volume / (floor * height)) : "–",
    "Weight": !data.has_weights ? "unknown" : weight(mass) + (binOf(boxes)?.gross_weight && boxes.length === binOf(boxes).boxes ? `, gross ${weight(binOf(boxes).gross_weight)}` : ""),
    "Centre of mass (x, y, z)": centre ? centre.map((at) => digits(at, 3)).join(", ") : "–",
    ...(hasDoor && centre ? bracingOf(boxes, centre) : leanOf(boxes)),
  };
  return { centre, figures };
}

function table(headings, rows) {
  return element("table", {}, element("thead", {}, element("tr", {}, headings.map((text) => element("th", {}, text)))),
    element("tbody", {}, rows));
}

function loadingList(boxes) {
  const weakest = weakestOf(boxes);
  return table(["Step", "Box", "At x, y, z", "Size as placed"], boxes.map((box) => element("tr", { "data-step": box.step },
    element("td", box === weakest ? { class: "weakest", title: "Gives way first" } : {}, String(box.step)), productCell(box),
    [positionOf(box), sizeOf(box)].map((text) => element("td", { style: "white-space:nowrap" }, text)))));
}

const leftOutList = () => [element("h2", {}, "Left out"), table(["Box", "Size", "Why"],
  leftOut.map((box) => element("tr", {}, [box.id, sizeOf(box), box.reason].map((text) => element("td", {}, text)))))];

function draw() {
  const pixel = window.devicePixelRatio, boxes = state.boxes.slice(0, state.step);
  Object.assign(canvas, { width: canvas.clientWidth * pixel, height: canvas.clientHeight * pixel });
  const marked = state.hovered || (state.step < state.boxes.length ? boxes[state.step - 1] : null);
  state.drawn = drawScene(canvas, { size: sizeOfBin(binOf(state.boxes)), boxes, view: state.view, marked, weakest: weakestOf(state.boxes),
    centre: state.centre, hueOf, unit: length, pixel });
}

function showStep(step) {
  slider.value = state.step = Math.max(0, Math.min(step, state.boxes.length));
  const { centre, figures } = measure(state.boxes.slice(0, state.step));
  state.centre = centre;
  byId("counter").textContent = `${state.step} of ${state.boxes.length}`;
  byId("figures").replaceChildren(...Object.entries(figures).map(([name, value]) =>
    element("div", {}, element("dt", {}, name), element("dd", {}, value))));
  byId("list").querySelectorAll("tr[data-step]").forEach((row, i) => {
    row.className = i >= state.step ? "later" : i === state.step - 1 ? "current" : "";
    if (row.className === "current" && state.step < state.boxes.length) row.scrollIntoView({ block: "nearest" });
  });
  draw();
}

function showBin(index) {
  state.boxes = bins[index] || [];
  slider.max = state.boxes.length;
  byId("list").replaceChildren(...(isNarrow.matches ? [] : [loadingList(state.boxes), ...(leftOut.length ? leftOutList() : [])]));
  showStep(state.boxes.length);
  showGuide();
}

// On a phone the guide takes the place of the list. Its pictures are drawn as they scroll into view.
function showGuide() {
  const drawers = new Map(), watcher = new IntersectionObserver((entries) => {
    for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
      drawers.get(target)();
      watcher.unobserve(target);
    }
  }, { rootMargin: "600px" });
  const whenSeen = (canvas, drawer) => drawers.set(canvas, drawer) && watcher.observe(canvas);
  byId("guide").replaceChildren(...(isNarrow.matches && state.boxes.length ? [guideOf(state.boxes, whenSeen)] : []),
    ...(isNarrow.matches && leftOut.length ? leftOutList() : []));
}

function setPlaying(playing) {
  clearInterval(state.timer);
  byId("play").textContent = playing ? "Pause" : "Play";
  if (playing && state.step === state.boxes.length) showStep(0);
  state.timer = playing && setInterval(() => (state.step < state.boxes.length ? showStep(state.step + 1) : setPlaying(false)), 220);
}

function describe(box) {
  const lines = [nameOf(box) + (data.rules.door ? ` · stop ${box.stop}` : ""), `Step ${box.step} · ${sizeOf(box)} · at ${positionOf(box)}`];
  const bears = box.load === null ? "" : ` · bears ${weight(box.load)}${box.max_load === null ? "" : ` of ${weight(box.max_load)}`}`;
  lines.push(data.has_weights ? `Weight ${weight(box.weight)}${bears}`
    : box.load === null ? "" : `Bears ${digits(box.load / box.weight, 2)} times its own weight`);
  return lines.join("\n");
}

function hover(event) {
  const context = canvas.getContext("2d"), at = [event.offsetX, event.offsetY].map((c) => c * window.devicePixelRatio);
  const box = state.drawn.findLast(({ paths }) => paths.some((path) => context.isPointInPath(path, ...at)))?.box;
  const tip = Object.assign(byId("tip"), { hidden: !box, textContent: box ? describe(box) : "" });
  tip.style.left = `${Math.min(event.offsetX + 14, canvas.clientWidth - 300)}px`;
  tip.style.top = `${event.offsetY + 14}px`;
  if (box === state.hovered) return;
  state.hovered = box;
  draw();
}

function turn(event) {
  state.view.yaw -= (event.clientX - state.grip.clientX) / 130;
  state.view.pitch = Math.max(0.02, Math.min(state.view.pitch + (event.clientY - state.grip.clientY) / 130, Math.PI / 2));
  state.grip = event;
  byId("tip").hidden = true;
  draw();
}

function preparePrint() {
  if (byId("printed").childElementCount > 1) return;
  for (const boxes of bins) byId("printed").append(guideOf(boxes, (_, drawer) => drawer()));
  if (leftOut.length) byId("printed").append(...leftOutList());
}

canvas.onpointerdown = (event) => canvas.setPointerCapture((state.grip = event).pointerId);
canvas.onpointerup = canvas.onpointercancel = () => (state.grip = null);
canvas.onpointermove = (event) => (state.grip ? turn(event) : hover(event));
canvas.onpointerleave = () => hover({ offsetX: -1, offsetY: -1 });
canvas.onwheel = (event) => {
  event.preventDefault();
  state.view.zoom = Math.max(0.4, Math.min(state.view.zoom * Math.exp(-event.deltaY / 700), 8));
  draw();
};
slider.oninput = () => showStep(Number(slider.value));
byId("back").onclick = () => showStep(state.step - 1);
byId("forward").onclick = () => showStep(state.step + 1);
byId("play").onclick = () => setPlaying(!state.timer);
byId("print").onclick = () => window.print();
byId("bin").onchange = (event) => showBin(event.target.selectedIndex);
byId("list").onclick = (event) => showStep(Number(event.target.closest("tr")?.dataset.step ?? state.step));
document.onkeydown = (event) => {
  const change = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (change && !["INPUT", "SELECT"].includes(event.target.tagName)) showStep(state.step + change);
};
window.onresize = draw;
isNarrow.onchange = () => showBin(byId("bin").selectedIndex);
window.onbeforeprint = preparePrint;

byId("summary").textContent = `${data.boxes.length - leftOut.length} boxes in ${bins.length} bin${bins.length === 1 ? "" : "s"}` +
  (data.bins[0]?.bin_type === undefined ? ` of ${digits(data.size[0])} × ${digits(data.size[1])} × ${length(data.size[2])}` : "");
Object.assign(byId("missing"), { hidden: !leftOut.length, textContent: `${leftOut.length} left out: see the end of the list.` });
data.bins.forEach((bin) => byId("bin").append(element("option", {}, `Bin ${bin.bin}${labelOf(bin)} · ${bin.boxes} boxes · ${percent(bin.utilization)}`)));
showBin(0);

// A cell's page is rewritten after each change. It reloads when it has been left alone for a while.
if (data.live) {
  let timer;
  const wait = (seconds) => { clearTimeout(timer); timer = setTimeout(() => location.reload(), 1000 * seconds); };
  for (const event of ["pointerdown", "wheel", "keydown", "beforeprint"]) addEventListener(event, () => wait(30));
  wait(3);
}
