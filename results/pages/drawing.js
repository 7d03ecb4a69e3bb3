// Draws one bin on a canvas, in parallel projection, from back to front.
const cornersOf = (box) => [[box.x, box.y, box.z], [box.x + box.length, box.y + box.width, box.z + box.height]];

function cameraFor(canvas, size, { yaw, pitch, zoom }) {
  const right = [Math.cos(yaw), Math.sin(yaw), 0];
  const up = [-Math.sin(yaw) * Math.sin(pitch), Math.cos(yaw) * Math.sin(pitch), Math.cos(pitch)];
  const toward = [Math.sin(yaw) * Math.cos(pitch), -Math.cos(yaw) * Math.cos(pitch), Math.sin(pitch)];
  const floor = Math.hypot(size[0], size[1]), tall = size[2] * Math.cos(pitch) + floor * Math.sin(pitch);
  const scale = 0.86 * zoom * Math.min(canvas.width / floor, canvas.height / tall);
  const along = (axis, point) => axis.reduce((sum, a, i) => sum + a * (point[i] - size[i] / 2), 0);
  const project = (p) => [canvas.width / 2 + scale * along(right, p), canvas.height * 0.49 - scale * along(up, p)];
  return { toward, project, depth: (p) => along(toward, p) };
}

// The faces of a cuboid that look at the camera, or with `far` those that look away.
function facesOf([low, high], camera, far = false) {
  return [0, 1, 2].map((axis) => {
    const u = (axis + 1) % 3, v = (axis + 2) % 3, side = camera.toward[axis] > 0 !== far ? high : low;
    return [[low, low], [high, low], [high, high], [low, high]].map(([a, b]) => {
      const point = [];
      [point[axis], point[u], point[v]] = [side[axis], a[u], b[v]];
      return camera.project(point);
    });
  });
}

// Whether some ray towards the camera leaves cuboid a and then enters b.
function isBehind(a, b, toward, slack) {
  let first = slack, last = Infinity;
  for (let axis = 0; axis < 3; axis++) {
    const step = toward[axis] || 1e-12;
    const enter = (b[0][axis] - a[1][axis] + slack) / step, leave = (b[1][axis] - a[0][axis] - slack) / step;
    first = Math.max(first, Math.min(enter, leave));
    last = Math.min(last, Math.max(enter, leave));
  }
  return first < last;
}

function backToFront(boxes, camera, slack) {
  const items = boxes.map((box) => ({ box, corners: cornersOf(box) }));
  const middle = (item) => camera.depth(item.corners[0]) + camera.depth(item.corners[1]);
  items.sort((a, b) => middle(a) - middle(b));
  if (items.length > 1200) return items; // Comparing every pair would be slow, and boxes this small sort well enough.
  const ordered = [];
  const visit = (item) => {
    item.seen = true;
    for (const other of items)
      if (!other.seen && isBehind(other.corners, item.corners, camera.toward, slack)) visit(other);
    ordered.push(item);
  };
  for (const item of items) if (!item.seen) visit(item);
  return ordered;
}

function paint(context, points, fill, stroke) {
  const path = new Path2D();
  for (const point of points) path.lineTo(...point);
  path.closePath();
  Object.assign(context, { fillStyle: fill, strokeStyle: stroke });
  context.fill(path);
  context.stroke(path);
  return path;
}

function drawBin(context, camera, size, unit) {
  const deck = 0.045 * Math.max(size[0], size[1]);
  for (const face of facesOf([[0, 0, 0], size], camera, true)) paint(context, face, "#ffffff70", "#b9c2cd");
  facesOf([[0, 0, -deck], [size[0], size[1], 0]], camera)
    .forEach((face, axis) => paint(context, face, ["#a9855a", "#bd9868", "#dcc197"][axis], "#80623e"));
  const near = (axis, out) => (camera.toward[axis] > 0 ? size[axis] + out : -out);
  const across = camera.toward[0] > 0 ? -2.4 * deck : size[0] + 2.4 * deck;
  const labels = [[size[0] / 2, near(1, 2.4 * deck), -deck], [near(0, 2.4 * deck), size[1] / 2, -deck], [across, near(1, deck), size[2] + deck / 2]];
  Object.assign(context, { fillStyle: "#66717f", textAlign: "center", textBaseline: "middle" });
  labels.forEach((at, axis) => {
    const text = `${"xyz"[axis]} ${unit(size[axis])}`, [x, y] = camera.project(at), half = context.measureText(text).width / 2 + 2;
    context.fillText(text, Math.min(Math.max(x, half), context.canvas.width - half), y); // A phone has no margin for it.
  });
  const origin = camera.project([0, 0, -deck]);
  context.fillText("0", origin[0], origin[1] + 12 * context.lineWidth);
}

function drawMark(context, [x, y]) {
  for (let quarter = 0; quarter < 4; quarter++) {
    context.beginPath();
    context.moveTo(x, y);
    context.arc(x, y, 7 * context.lineWidth, (quarter * Math.PI) / 2, ((quarter + 1) * Math.PI) / 2);
    Object.assign(context, { fillStyle: quarter % 2 ? "#fff" : "#1d2530", strokeStyle: "#1d2530" });
    context.fill();
    context.stroke();
  }
}

// Returns each box with its outlines, nearest last, for finding the one under the pointer.
function drawScene(canvas, { size, boxes, view, marked, weakest, centre, hueOf, unit, pixel }) {
  const context = canvas.getContext("2d"), camera = cameraFor(canvas, size, view);
  context.clearRect(0, 0, canvas.width, canvas.height);
  Object.assign(context, { lineWidth: pixel, lineJoin: "round", font: `${12 * pixel}px system-ui, sans-serif` });
  drawBin(context, camera, size, unit);
  const drawn = backToFront(boxes, camera, 1e-7 * Math.max(...size)).map(({ box, corners }) => {
    const shade = (lightness) => (box === marked ? `hsl(215 95% ${lightness - 12}%)` : `hsl(${hueOf(box)} 52% ${lightness}%)`);
    return { box, paths: facesOf(corners, camera).map((face, axis) => paint(context, face, shade([57, 66, 79][axis]), shade(32))) };
  });
  if (boxes.includes(weakest)) { // Drawn last, so that it shows through the boxes before it.
    context.lineWidth = 2.5 * pixel;
    for (const face of facesOf(cornersOf(weakest), camera)) paint(context, face, "#d9261e30", "#d9261e");
    context.lineWidth = pixel;
  }
  if (centre) drawMark(context, camera.project(centre));
  return drawn;
}
