// What the map can show of a design, and on which scale of colours.

const DIVERGING = [
  [0, "#b35806"],
  [0.25, "#f1a340"],
  [0.5, "#f7f7f7"],
  [0.75, "#998ec3"],
  [1, "#542788"],
];
const USUAL_PDOP_LIMIT = 6;
const isRelative = (layer) => layer.name.endsWith(".mean") || layer.name.endsWith(".max");

/** A design's values at the map's sites, or its gain over the base: positive is better. */
function layerValues(design, layer, gain) {
  const [own, base] = [design, BASE].map((each) => each?.[design.model]?.layers[layer.name]);
  if (!own || (gain && !base)) return null;
  const before = gain && unpack(base);
  return unpack(own).map((value, k) => {
    if (value === null || (gain && before[k] === null)) return null;
    if (!gain) return value * layer.scale;
    const change = (value - before[k]) * (layer.sign > 0 ? -1 : 1);
    if (!isRelative(layer)) return change * layer.scale;
    return before[k] ? (100 * change) / Math.abs(before[k]) : null;
  });
}

/** One scale for all designs. Light is better, and the value that stands for no fix does not flatten the rest. */
function colourScale(layer, gain) {
  const all = DATA.designs.map((design) => layerValues(design, layer, gain)).filter(Boolean);
  let [low, high] = extent(all);
  const isDop = layer.name.includes("dop.");
  const limit = isDop ? (DATA.limits_by_metric.pdop ?? USUAL_PDOP_LIMIT) : DATA.limits_by_metric[layer.name.split(".")[0]];
  const cap = Math.max(2 * (limit ?? 0), 3 * low);
  const capped = !gain && (isDop || layer.unit === "m") && high > cap;
  if (capped) high = cap;
  if (high - low < 1e-9)
    [low, high] = layer.scale === 100 && !gain && low > 1 ? [low - 1, low] : [low, low + 1];
  if (gain && low < -0.05 * Math.abs(high)) {
    const reach = Math.max(-low, high);
    return { low: -reach, high: reach, colours: { colorscale: DIVERGING, reversescale: false } };
  }
  return { low, high, capped, colours: { colorscale: "Viridis", reversescale: !gain && layer.sign > 0 } };
}

function layerTitle(layer, gain) {
  if (!gain) return layer.axis;
  const unit = isRelative(layer)
    ? "%"
    : ({ "%": "percentage points", "": "count" }[layer.unit] ?? layer.unit);
  return `${layer.sign ? "Gain" : "Rise"} in ${layer.title} over the base (${unit})`;
}
