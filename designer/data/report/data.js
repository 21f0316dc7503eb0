// The report's data, and how its text reaches the page: always as text, never as markup.

const DATA = JSON.parse(document.getElementById("data").textContent);
const BASE = DATA.base;
const byId = (id) => document.getElementById(id);
const columnNamed = (name) => DATA.columns.find((column) => column.name === name);
const designNamed = (stem) => DATA.designs.find((design) => design.stem === stem);
const isSimulated = (design) => design.model === "simulation";

/** With several regions, put the maps and charts of one of them where the scripts look for them. */
function useRegion(index) {
  const region = DATA.regions[index];
  Object.assign(DATA, region.shared);
  DATA.designs.forEach((design, k) => Object.assign(design, region.designs[k]));
  if (BASE) Object.assign(BASE, region.base);
}
if (DATA.regions) useRegion(0);

const MISSING = 65535;
const unpacked = new WeakMap();

/** The numbers that `packed` in lines.py wrote, with null for those that have no value. */
function unpack(packed) {
  if (!unpacked.has(packed)) {
    const bytes = atob(packed.codes);
    const values = Array.from({ length: bytes.length / 2 }, (_, k) => {
      const code = bytes.charCodeAt(2 * k) + 256 * bytes.charCodeAt(2 * k + 1);
      return code === MISSING ? null : packed.low + code * packed.step;
    });
    unpacked.set(packed, values);
  }
  return unpacked.get(packed);
}

const xyOf = ([x, y]) => ({ x: unpack(x), y: unpack(y) });

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Write those sentences that are not empty or false. */
function write(id, ...sentences) {
  byId(id).textContent = sentences.filter(Boolean).join(" ");
}

function tableRow(title, cells, properties = {}) {
  const tds = cells.map((cell) => (cell instanceof Node ? cell : element("td", {}, cell)));
  return element("tr", properties, element("th", { scope: "row" }, title), ...tds);
}

/** Paper cannot scroll, so a table with over `room` columns is set smaller there. */
function fillTable(id, titles, rows, room = 5) {
  byId(id).classList.toggle("crowded", titles.length > room);
  const heads = titles.map((title) => element("th", { scope: "col" }, title));
  byId(id).tHead.replaceChildren(element("tr", {}, ...heads));
  byId(id).tBodies[0].replaceChildren(...rows);
}

/** plotly reads tags, entities and %{…} in its strings. */
const plain = (text) => text.replace(/[&<>%$]/g, (letter) => `&#${letter.charCodeAt(0)};`);

function number(value, digits = 0) {
  const rounded = Number(value.toFixed(digits)) || 0;
  const options = { minimumFractionDigits: digits, maximumFractionDigits: digits };
  return rounded.toLocaleString("en", options).replace("-", "−");
}

const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

function figureText(design, column) {
  const text = design.texts[column.name];
  if (text === "–" || !column.unit) return text;
  return text + (column.unit === "%" ? "%" : ` ${column.unit}`);
}

/** The least and the greatest of some lists of numbers. */
function extent(lists) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of lists.flat()) {
    if (value !== null) [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  return low <= high ? [low, high] : [0, 1];
}

const NO_POSITIONS = "Not shown: this needs satellite positions, and the design has a density only.";
