// The worst site: a day of its PDOP, and its sky.

const hoursOf = (site) => unpack(site.pdop).map((_, k) => site.start_h + (k * site.step_s) / 3600);

function drawDay(design, site) {
  const [x, pdop] = [hoursOf(site), unpack(site.pdop)];
  const hover = { hoverinfo: "x+y", mode: x.length > 1 ? "lines" : "markers" };
  const traces = [
    line({ x, y: pdop }, COLOUR.own, 1.6, { ...hover, ...named(design.label) }),
    dots({ x: [x[site.peak]], y: [pdop[site.peak]] }, { size: 7, color: COLOUR.own }),
  ];
  if (site.base_pdop)
    traces.unshift(
      line({ x, y: unpack(site.base_pdop) }, COLOUR.base, 1, { ...hover, ...named("Base alone") }),
    );
  const sites = DATA.designs.filter(isSimulated).map((each) => each.simulation.site);
  const all = sites
    .flatMap((each) => [each.pdop, each.base_pdop])
    .filter(Boolean)
    .map(unpack);
  const [low, high] = extent(all);
  const most = DATA.limits_by_metric.pdop;
  if (low < most && most < high) {
    const limit = { x: [x[0], x.at(-1)], y: [most, most] };
    traces.push(
      line(limit, null, 1, { line: { color: COLOUR.ink, width: 1, dash: "dot" }, ...named("Limit") }),
    );
  }
  draw("day", traces, {
    xaxis: axis("Time from the start (h)", { hoverformat: ".2f" }),
    yaxis: { ...pdopAxis("PDOP (no unit)", all), hoverformat: ".3f" },
    showlegend: true,
  });
  const moment = site.is_worst_case ? "the worst case" : "its worst sampled moment";
  const which = DATA.sample.own_day ? `The hours around ${moment}` : "The first hours";
  write(
    "day-note",
    !MAP.surroundings_km || DATA.sample.sites > 1
      ? site.is_worst_case
        ? "This is where the worst PDOP was found."
        : `Of ${counted(DATA.sample.sites, "site")}, this has the highest PDOP over ${DATA.sample.epochs}.`
      : "",
    x.length > 1 &&
      `${which}, at steps of ${number(site.step_s)} s: these may find a peak that the table’s epochs miss.`,
    `PDOP reaches ${number(pdop[site.peak], 2)}.`,
  );
}

function skyFrame() {
  const skyline = unpack(DATA.skyline).map((elevation) => 90 - elevation);
  const edge = {
    x: skyline.map((r, az) => r * Math.sin(az * RADIANS)),
    y: skyline.map((r, az) => r * Math.cos(az * RADIANS)),
  };
  const spokes = { x: [-90, 90, null, 0, 0], y: [0, 0, null, -90, 90] };
  return [
    line(circle(90), COLOUR.base, 1, { fill: "toself", fillcolor: "#dde2e8" }),
    line(edge, COLOUR.base, 0, { fill: "toself", fillcolor: "#fff" }),
    ...[circle(30), circle(60), spokes].map((points) => line(points, "#cfd6de", 0.8)),
  ];
}

function drawSky(design, site) {
  const ringed = (color) => ({
    size: site.in_view.drawn > 80 ? 4 : 10,
    color,
    line: { color: "#fff", width: 1 },
  });
  const { own_paths: own, base_paths: base, in_view: inView } = site;
  const traces = [
    ...skyFrame(),
    line(xyOf(base.lines), COLOUR.base, 0.6, { opacity: 0.45 }),
    line(xyOf(own.lines), COLOUR.own, own.drawn > 10 ? 0.6 : 1.4, { opacity: own.drawn > 10 ? 0.5 : 1 }),
    dots(xyOf(inView.base), { ...ringed(COLOUR.quiet), symbol: "square" }, named("Base")),
    dots(xyOf(inView.own), ringed(COLOUR.own), named(design.label)),
  ];
  const annotations = [
    ...[
      [0, 97, "N 0°"],
      [104, 0, "E 90°"],
      [0, -97, "S 180°"],
      [-106, 0, "W 270°"],
    ].map((at) => label(...at)),
    ...[30, 60].map((elevation) =>
      label(0, elevation - 90, `${elevation}°`, { bgcolor: "#fff", borderpad: 0 }),
    ),
  ];
  draw("sky", traces, {
    ...canvas([-120, 120], [-103, 103]),
    annotations,
    hovermode: false,
    showlegend: true,
  });
  const [drawn, all] = [own.drawn + base.drawn, design.satellites + (BASE?.satellites ?? 0)];
  write(
    "sky-note",
    `Azimuth and elevation in degrees, with the mask in grey. Marks: the ${counted(inView.count, "satellite")} in view at the peak` +
      (inView.drawn < inView.count ? `, of which ${number(inView.drawn)} are drawn.` : "."),
    hoursOf(site).length > 1 &&
      `Lines: the paths of ${drawn < all ? `${drawn} of the ${number(all)}` : "all"} satellites in those hours.`,
  );
}

function drawSite(design) {
  const site = design.simulation?.site;
  const title = DATA.sample.sites > 1 ? "At the worst site" : "At the site";
  write("site-title", site ? `${title}, ${site.place}` : title);
  if (!site) return ["day", "sky"].forEach((id) => withhold(id, NO_POSITIONS));
  drawDay(design, site);
  drawSky(design, site);
}
