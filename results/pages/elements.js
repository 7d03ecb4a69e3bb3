// Builds elements from text alone, so that no name is ever read as HTML.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);

function element(tag, attributes, ...children) {
  const inSvg = ["svg", "path", "line", "text"].includes(tag);
  const made = inSvg ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  for (const child of children.flat()) made.append(child);
  return made;
}

const swatch = (colour) => element("span", { class: "swatch", style: `background:${colour}` });
