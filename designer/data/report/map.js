// The map. It arrives projected, so it is drawn on plain axes and needs no outlines from elsewhere.

let MAP = DATA.map;
const COLOUR_BAR_PX = 64;

function onGrid(values, empty) {
  const grid = MAP.rows.map(() => MAP.columns.map(() => empty));
  MAP.cells.forEach((cell, k) => {
    grid[Math.floor(cell / MAP.columns.length)][cell % MAP.columns.length] = values[k];
  });
  return grid;
}

function hoverTexts(values, digits) {
  const [latitudes, longitudes] = [MAP.latitudes, MAP.longitudes].map(unpack);
  const angle = (value, sides) => `${number(Math.abs(value), 1)}°${sides[Number(value < 0)]}`;
  return values.map((value, k) => {
    const text = value === null ? "no value" : number(value, digits);
    return `<b>${text}</b> at ${angle(latitudes[k], "NS")} ${angle(longitudes[k], "EW")}`;
  });
}

/** White over all that lies outside the region, which trims its cells to the outline. */
function trimming() {
  const outline = xyOf(MAP.outline);
  const pad = MAP.columns[1] - MAP.columns[0];
  const [[west, east], [south, north]] = [MAP.columns, MAP.rows].map((ends) => [
    ends[0] - pad,
    ends.at(-1) + pad,
  ]);
  // The frame is wound against the outline, which makes each of its rings a hole.
  const x = [west, east, east, west, west, null, ...outline.x];
  const y = [south, south, north, north, south, null, ...outline.y];
  return line({ x, y }, null, 0, { line: { width: 0, simplify: false }, fill: "toself", fillcolor: "#fff" });
}

function field(values, digits, title, scale, barLength) {
  const colorbar = {
    title: { text: plain(title), side: "top" },
    orientation: "h",
    y: 0,
    yanchor: "top",
    thickness: 10,
    nticks: 7,
    lenmode: "pixels",
    len: barLength,
    outlinewidth: 0,
    exponentformat: "none",
  };
  const texts = hoverTexts(values, digits);
  if (MAP.points) {
    const size = values.length > 300 ? 7 : 13;
    const colours = { color: values, cmin: scale.low, cmax: scale.high, ...scale.colours, colorbar };
    const marker = { ...colours, size, line: { color: COLOUR.ink, width: 0.5 } };
    return dots(xyOf(MAP.points), marker, { hovertext: texts, hoverinfo: "text" });
  }
  return {
    type: "heatmap",
    x: MAP.columns,
    y: MAP.rows,
    z: onGrid(values, null),
    text: onGrid(texts, ""),
    hoverinfo: "text",
    hoverongaps: false,
    zsmooth: "best",
    zmin: scale.low,
    zmax: scale.high,
    ...scale.colours,
    colorbar,
  };
}

function overlays(design, around) {
  const traces = [
    line(xyOf(around.graticule), "rgba(120,132,146,0.35)", 0.6),
    line(xyOf(around.rim), COLOUR.base, 0.8),
    // Pale under dark, so that a shore shows on every colour of the scale.
    line(xyOf(around.shores), "rgba(255,255,255,0.25)", 2.2),
    line(xyOf(around.shores), "rgba(28,37,48,0.85)", 0.8),
  ];
  if (MAP.outline && !MAP.surroundings_km) traces.push(line(xyOf(MAP.outline), COLOUR.ink, 1.3));
  if (byId("tracks").checked) {
    const [paths, width] = [xyOf(design.tracks.lines), design.tracks.drawn > 10 ? 0.6 : 1.4];
    const marker = { size: 7, color: COLOUR.own, line: { color: "#fff", width: 1 } };
    traces.push(
      line(paths, COLOUR.own, width, { opacity: width < 1 ? 0.55 : 1 }),
      dots(xyOf(design.tracks.starts), marker),
    );
  }
  return traces;
}

function siteMark(design) {
  const place = design.simulation?.site.on_map ?? (MAP.surroundings_km ? [0, 0] : null);
  const cross = { size: 12, symbol: "x", color: COLOUR.ink, line: { color: "#fff", width: 1.5 } };
  const marker = MAP.points ? { size: 22, symbol: "square-open", color: COLOUR.ink } : cross;
  return place ? [dots({ x: [place[0]], y: [place[1]] }, marker)] : [];
}

function describeTracks({ tracks, satellites }, [[west, east], [south, north]]) {
  if (!tracks.drawn) return "Ground tracks need positions, which a density does not have.";
  const inView = ({ x, y }) =>
    x.some((at, k) => at !== null && at > west && at < east && y[k] > south && y[k] < north);
  if (![tracks.lines, tracks.starts].map(xyOf).some(inView))
    return "The ground tracks lie outside this view.";
  const all = satellites || BASE.satellites;
  const whose =
    tracks.drawn < all
      ? `${tracks.drawn} of ${counted(all, "satellite")}`
      : satellites
        ? "its satellites"
        : "the base";
  return `Orange: the tracks of ${whose} for up to a day or two revolutions, with a dot at the start.`;
}

function describeMap(design, title, values, digits, scale, view) {
  const sites = unpack(MAP.latitudes).length;
  const model = isSimulated(design) ? `simulated over ${DATA.sample.epochs}` : "by the density model";
  const where =
    MAP.points && DATA.listed_sites > sites
      ? `${number(sites)} of the ${number(DATA.listed_sites)} sites`
      : counted(sites, "site");
  const [low, high] = extent([values ?? []]).map((value) => number(value, digits));
  write(
    "map-note",
    values
      ? `${title} at ${where}, ${model}: ${low === high ? `${low} ${sites > 1 ? "at each" : "there"}` : `from ${low} to ${high}`}.`
      : "A density does not give this metric. Choose a mean.",
    values &&
      sites !== DATA.listed_sites &&
      !MAP.surroundings_km &&
      "The map has its own sites, so its values may differ a little from the table’s.",
    design.outages.length && "The map’s sites and epochs may miss an outage.",
    ...design.outages,
    MAP.surroundings_km &&
      `The region is the ×, shown with the ${number(MAP.surroundings_km)} km around it under the same mask.`,
    values && DATA.designs.length > 1 && "The colour scale is the same for every design.",
    scale.capped && "It stops short of the worst values, which take its darkest colour.",
    byId("tracks").checked && describeTracks(design, view),
    isSimulated(design) && !MAP.surroundings_km && `${MAP.points ? "The square" : "×"} marks the worst site.`,
    `Projection: ${MAP.projection}.`,
  );
}

function drawMap(design) {
  const [layer, gain] = [DATA.layers[byId("layer").selectedIndex], byId("gain").checked];
  const title = layerTitle(layer, gain) + (isSimulated(design) ? "" : ", density");
  const [values, scale] = [layerValues(design, layer, gain), colourScale(layer, gain)];
  const digits = gain && isRelative(layer) ? 1 : layer.digits;
  const around = byId("wide").checked ? MAP.wide : MAP.near;
  const [[west, east], [south, north]] = around.view;
  const width = byId("map").clientWidth;
  const tallest = onPaper() ? 390 : 560;
  const height = Math.max(140, Math.min(tallest, (width * (north - south)) / (east - west)));
  byId("map").style.height = `${Math.round(height) + COLOUR_BAR_PX}px`;
  const coloured = values ? [field(values, digits, title, scale, Math.min(440, width - 30))] : [];
  const [under, over] = MAP.points ? [[], coloured] : [[...coloured, trimming()], []];
  const labels = around.labels.map(({ x, y, text }) =>
    label(x, y, text, { bgcolor: "rgba(255,255,255,0.7)", borderpad: 0 }),
  );
  const frame = {
    type: "rect",
    x0: west,
    x1: east,
    y0: south,
    y1: north,
    line: { color: COLOUR.rule, width: 2 },
  };
  draw("map", [...under, ...overlays(design, around), ...over, ...siteMark(design)], {
    ...canvas(...around.view),
    margin: { l: 0, r: 0, t: 0, b: COLOUR_BAR_PX, autoexpand: false },
    shapes: around === MAP.near && !MAP.projection.startsWith("Hammer") ? [frame] : [],
    annotations: height < 300 ? labels.filter((_, k) => k % 2 === 0) : labels,
  });
  describeMap(design, gain ? layerTitle(layer, gain) : layer.label, values, digits, scale, around.view);
}

/** Offer the present region's layers, and keep the chosen one if that region has it. */
function offerLayers() {
  const chosen = byId("layer").value;
  MAP = DATA.map;
  byId("layer").replaceChildren(...DATA.layers.map((layer) => new Option(layer.label, layer.name)));
  byId("layer").selectedIndex = Math.max(DATA.layers.findIndex((layer) => layer.name === chosen), 0);
}

function setUpMap(redraw) {
  offerLayers();
  byId("gain-control").hidden = !BASE || DATA.designs.every((design) => !design.satellites);
  for (const id of ["layer", "gain", "tracks", "wide"]) byId(id).onchange = redraw;
}
