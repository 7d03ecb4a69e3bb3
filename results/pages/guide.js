// The guide for the person who loads: one picture from above for each stage, with numbered boxes and a legend.
const MOST_IN_A_STAGE = 14, MOST_EQUAL_IN_A_STAGE = 150, MOST_LINES_PRINTED = 600;

const overlap = (a, b) => a.x < b.x + b.length - 1e-9 && b.x < a.x + a.length - 1e-9 && a.y < b.y + b.width - 1e-9 && b.y < a.y + a.width - 1e-9;

// A stage is a run of steps in which no box hides another. A layer of one product stays together, and a crowded bin
// gets larger stages.
function stagesOf(boxes) {
  const stages = [], most = Math.max(MOST_IN_A_STAGE, Math.min(boxes.length / 30, MOST_EQUAL_IN_A_STAGE));
  for (const box of boxes) {
    const stage = stages.at(-1);
    const isLike = stage?.length < MOST_EQUAL_IN_A_STAGE && stage.every((other) => other.id === box.id && other.z === box.z);
    const joins = stage && (isLike || stage.length < most) && (boxes.length > MOST_LINES_PRINTED || !stage.some((other) => overlap(box, other)));
    if (joins) stage.push(box);
    else stages.push([box]);
  }
  return stages;
}

// x runs to the right and y up. Earlier boxes are grey, the higher the darker.
function drawStage(canvas, boxes, stage) {
  const bin = binOf(boxes), size = sizeOfBin(bin), out = data.rules.overhang, context = canvas.getContext("2d");
  const scale = Math.min(680 / (size[0] + 2 * out), 520 / (size[1] + 2 * out)), rim = 30 + out * scale;
  Object.assign(canvas, { width: size[0] * scale + 2 * rim, height: size[1] * scale + 2 * rim });
  const frame = (box) => [rim + box.x * scale, canvas.height - rim - (box.y + box.width) * scale, box.length * scale, box.width * scale];
  const paintBox = (box, fillStyle, strokeStyle, lineWidth) => {
    Object.assign(context, { fillStyle, strokeStyle, lineWidth });
    context.fillRect(...frame(box));
    context.strokeRect(...frame(box));
  };
  paintBox({ x: 0, y: 0, length: size[0], width: size[1] }, "#f6ecdc", "#80623e", 2);
  for (const box of boxes.slice(0, stage[0].step - 1)) paintBox(box, `hsl(215 8% ${96 - (14 * (box.z + box.height)) / bin.height}%)`, "#aab2bc", 1);
  Object.assign(context, { textAlign: "center", textBaseline: "middle" });
  for (const box of stage) {
    const [x, y, across, down] = frame(box), label = String(box.step), letter = Math.min(34, 0.6 * down, (1.5 * across) / label.length);
    paintBox(box, `hsl(${hueOf(box)} 60% 74%)`, box === weakestOf(boxes) ? "#d9261e" : "#1d2530", letter < 9 ? 1 : box === weakestOf(boxes) ? 6 : 2);
    Object.assign(context, { fillStyle: "#1d2530", font: `600 ${letter}px system-ui, sans-serif` });
    if (letter >= 7) context.fillText(label, x + across / 2, y + down / 2);
  }
  Object.assign(context, { fillStyle: "#66717f", font: "20px system-ui, sans-serif" });
  context.fillText("0", 14, canvas.height - 13);
  context.fillText("y", 14, rim + 8);
  context.fillText(data.rules.door ? "x → door" : "x", canvas.width - rim - (data.rules.door ? 40 : 8), canvas.height - 13);
}

function groupedBy(boxes, keyOf) {
  const groups = new Map();
  for (const box of boxes) groups.get(keyOf(box))?.push(box) ?? groups.set(keyOf(box), [box]);
  return [...groups.values()];
}

// Such as "3–6, 9".
function stepsOf(boxes) {
  const runs = [];
  for (const { step } of boxes)
    if (runs.at(-1)?.[1] === step - 1) runs.at(-1)[1] = step;
    else runs.push([step, step]);
  return runs.map(([first, last]) => (first === last ? first : `${first}–${last}`)).join(", ");
}

// An order's own column may say in words what a box is.
const namingKey = Object.keys(data.boxes[0] ?? {}).find((key) => /name|descr|bezeich|beschreib|article|artikel|product|title|品名/i.test(key));
const nameOf = (box) => (box[namingKey] && box[namingKey] !== box.id ? `${box.id} · ${box[namingKey]}` : box.id);
const productCell = (box) => element("td", {}, swatch(`hsl(${hueOf(box)} 60% 74%)`), nameOf(box));
const cells = (...texts) => texts.map((text) => element("td", {}, String(text)));

function legendOf(boxes) {
  const ownSize = (box) => [..."LWH"].map((side) => digits([box.length, box.width, box.height][box.turn.indexOf(side)])).join(" × ");
  const products = groupedBy(boxes, (box) => box.id), isOneSize = (group) => group.every((box) => ownSize(box) === ownSize(group[0]));
  return element("div", { class: products.length > 12 ? "legend long" : "legend" }, products.map((group) => element("div", {},
    swatch(`hsl(${hueOf(group[0])} 60% 74%)`), element("b", {}, `${group.length} × `), nameOf(group[0]),
    element("span", { class: "faint" }, isOneSize(group) ? ` ${ownSize(group[0])}` : ""))));
}

function stageOf(boxes, stage, whenSeen) {
  const canvas = element("canvas", { role: "img", "aria-label": `Steps ${stepsOf(stage)} from above`, width: 3, height: 2 });
  const rows = groupedBy(stage, (box) => `${box.z} ${box.turn} ${box.id}`).map((group) => element("tr", { "data-boxes": group.length },
    cells(stepsOf(group)), productCell(group[0]), cells(length(group[0].z), group[0].turn.endsWith("H") ? "" : "on its side", "☐")));
  whenSeen(canvas, () => drawStage(canvas, boxes, stage));
  return element("div", { class: "stage" }, element("h3", {}, `Step${stage.length > 1 ? "s" : ""} ${stepsOf(stage)}`), canvas,
    table(["Step", "Box", "At height", "", ""], rows));
}

// `whenSeen` gets each canvas with a function that draws it, so that a long guide need not draw them all.
function guideOf(boxes, whenSeen) {
  const bin = binOf(boxes), { centre, figures } = measure(boxes), whole = element("canvas", { class: "whole", width: 3, height: 2 });
  whenSeen(whole, () => drawScene(Object.assign(whole, { width: 700, height: 620 }), { size: sizeOfBin(bin), boxes,
    view: { yaw: -0.6, pitch: 0.42, zoom: 1 }, weakest: weakestOf(boxes), centre, hueOf, unit: length, pixel: 2 }));
  return element("section", {}, element("h2", {}, `Bin ${bin.bin} of ${data.bins.at(-1).bin}${labelOf(bin)}`),
    element("p", {}, [`${boxes.length} boxes`, ...Object.entries(figures).map(([name, value]) => `${name}: ${value}`)].join(" · ")),
    element("div", { class: "overview" }, hasDoor ? [] : whole, legendOf(boxes)),
    hasDoor ? wallGuideOf(boxes, centre, whenSeen)
      : element("div", { class: "stages" }, stagesOf(boxes).map((stage) => stageOf(boxes, stage, whenSeen))));
}
