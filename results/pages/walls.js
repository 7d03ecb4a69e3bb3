// The guide for a container or a truck: a plan from above, and then a view from the door for each wall.
const hasDoor = data.rules.door || data.rules.door_height > 0;
const INK = "#1d2530", FAINT = "#66717f";

// Seen from the door, one box covers the middle of another.
function hides(front, back) {
  const y = back.y + back.width / 2, z = back.z + back.height / 2;
  return front.x > back.x && front.y <= y && y < front.y + front.width && front.z <= z && z < front.z + front.height;
}

// A wall is a run of steps in which no box hides another.
function wallsOf(boxes) {
  const walls = [];
  for (const box of boxes)
    if (walls.length && !walls.at(-1).some((other) => hides(box, other) || hides(other, box))) walls.at(-1).push(box);
    else walls.push([box]);
  return walls;
}

// Sets a canvas up for a view this wide and high. It gives functions that take lengths of the plan, with the second axis up.
function viewOn(canvas, across, up, pixels, rim) {
  const scale = pixels / across, context = canvas.getContext("2d");
  Object.assign(canvas, { width: pixels + 2 * rim, height: up * scale + 2 * rim });
  const at = (u, v) => [rim + u * scale, canvas.height - rim - v * scale];
  const rectangle = (u, v, wide, high, fillStyle, strokeStyle = INK, lineWidth = 1.5) => {
    Object.assign(context, { fillStyle, strokeStyle, lineWidth });
    context.fillRect(...at(u, v + high), wide * scale, high * scale);
    context.strokeRect(...at(u, v + high), wide * scale, high * scale);
  };
  const text = (words, [x, y], letter, fillStyle = INK) => {
    Object.assign(context, { fillStyle, textAlign: "center", textBaseline: "middle", font: `600 ${letter}px system-ui, sans-serif` });
    context.fillText(words, x, y);
  };
  return { context, scale, at, rectangle, text };
}

// From the door, y runs to the right.
function drawWall(canvas, boxes, wall) {
  const size = sizeOfBin(binOf(boxes)), { scale, at, rectangle, text } = viewOn(canvas, size[1], size[2], 520, 3);
  const fromFarToNear = (some) => [...some].sort((a, b) => a.x - b.x);
  rectangle(0, 0, size[1], size[2], "#fff", "#80623e", 4);
  for (const box of fromFarToNear(boxes.slice(0, boxes.indexOf(wall[0])))) rectangle(box.y, box.z, box.width, box.height, "#eceff2", "#c3c9d1", 1);
  for (const box of fromFarToNear(wall)) rectangle(box.y, box.z, box.width, box.height, `hsl(${hueOf(box)} 60% 74%)`);
  for (const box of wall) {
    const label = String(box.step), letter = Math.min(30, 0.7 * box.height * scale, (1.5 * box.width * scale) / label.length);
    if (letter >= 8) text(label, at(box.y + box.width / 2, box.z + box.height / 2), letter);
  }
}

function drawFromAbove(canvas, boxes, centre) {
  const size = sizeOfBin(binOf(boxes)), { context, at, rectangle, text } = viewOn(canvas, size[0], size[1], 1300, 64);
  const stops = groupedBy(boxes, (box) => box.stop ?? 0), shades = ["#c9dcf5", "#f7d9a8", "#c6e6c3", "#eec6dd"];
  const shadeOf = new Map(stops.map((group, index) => [group[0].stop, shades[index % shades.length]]));
  rectangle(0, 0, size[0], size[1], "#fff", "#80623e", 4);
  for (const box of [...boxes].sort((a, b) => a.z - b.z))
    rectangle(box.x, box.y, box.length, box.width, stops.length > 1 ? shadeOf.get(box.stop) : `hsl(${hueOf(box)} 60% 80%)`, FAINT, 1);
  for (const group of stops.length > 1 ? stops : [])
    text(`Stop ${group[0].stop}`, [at(total(group, (box) => box.x + box.length / 2) / group.length, 0)[0], 42], 22);
  const allowed = data.rules.max_offset;
  if (allowed) rectangle((0.5 - allowed) * size[0], (0.5 - allowed) * size[1], 2 * allowed * size[0], 2 * allowed * size[1], "#fff8", INK, 2);
  context.lineWidth = 2;
  drawMark(context, at(centre[0], centre[1]));
  text("Door", [canvas.width - 30, canvas.height / 2], 20);
  text("Far wall", [64, canvas.height - 44], 20, FAINT);
  text(`The mark is the centre of ${data.has_weights ? "mass" : "volume"}${allowed ? ", and the frame is where it may be" : ""}.`,
    [canvas.width / 2, canvas.height - 44], 20, FAINT);
}

// Where the load lies, for whoever secures it.
function bracingOf(boxes, centre) {
  const size = sizeOfBin(binOf(boxes)), offset = (axis) => percent(Math.abs(centre[axis] / size[axis] - 0.5));
  const far = boxes.reduce((least, box) => Math.min(least, box.x), Infinity), near = boxes.reduce((most, box) => Math.max(most, box.x + box.length), 0);
  return { "Off the middle (length, width)": `${offset(0)}, ${offset(1)}`,
    "Free to brace (far wall, door)": `${length(Math.max(far, 0))}, ${length(Math.max(size[0] - near, 0))}` };
}

function wallOf(boxes, wall, number, whenSeen) {
  const canvas = element("canvas", { role: "img", "aria-label": `Wall ${number} from the door`, width: 1, height: 1 });
  const lines = groupedBy(wall, (box) => `${box.turn.endsWith("H")} ${box.stop} ${box.id}`).map((group) => element("div", { "data-boxes": group.length },
    swatch(`hsl(${hueOf(group[0])} 60% 74%)`), element("b", {}, `${group.length} × `), group[0].id,
    group[0].turn.endsWith("H") ? "" : ", on its side", data.rules.door ? `, stop ${group[0].stop}` : ""));
  whenSeen(canvas, () => drawWall(canvas, boxes, wall));
  return element("div", { class: "stage" }, element("h3", {}, `☐ Wall ${number}: step${wall.length > 1 ? "s" : ""} ${stepsOf(wall)}`),
    element("div", { class: "faint" }, `from ${length(wall.reduce((least, box) => Math.min(least, box.x), Infinity))} off the far wall`), canvas, lines);
}

function wallGuideOf(boxes, centre, whenSeen) {
  const above = element("canvas", { class: "above", role: "img", "aria-label": "The load from above", width: 3, height: 1 });
  whenSeen(above, () => drawFromAbove(above, boxes, centre));
  return [above, element("p", {}, `Each wall is shown from the door, with earlier boxes in grey. ${data.rules.stability ? "Every stack stands at rest." : "No stack was tested."} Secure the load against braking and turns.`),
    element("div", { class: "walls" }, wallsOf(boxes).map((wall, index) => wallOf(boxes, wall, index + 1, whenSeen)))];
}
