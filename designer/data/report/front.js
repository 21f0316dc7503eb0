// The front as a chart and as a table. Either chooses a design.

const sorting = { column: null, direction: 1 };
const isRecommended = (design) => Boolean(DATA.search) && design.stem === DATA.recommended;

function titleOf(design) {
  const unmarked = !isSimulated(design) && !design.label.startsWith("density-");
  return design.label + (isRecommended(design) ? " ★" : "") + (unmarked ? " (density)" : "");
}

function frontPoints(designs, across, up) {
  const values = (column) =>
    designs.map(({ figures }) =>
      figures[column.name] === null ? null : figures[column.name] * column.scale,
    );
  const hover = (design) => [
    titleOf(design),
    ...[across, up].map((column) => `${column.label}: ${figureText(design, column)}`),
  ];
  return {
    x: values(across),
    y: values(up),
    customdata: designs.map((design) => design.stem),
    hovertext: designs.map((design) => hover(design).map(plain).join("<br>")),
  };
}

function frontAxis(column, designs) {
  const [low, high] = extent([designs.map((design) => design.figures[column.name])]);
  const whole = column.digits === 0 && high - low < 12 ? { dtick: 1 } : {};
  return axis(column.axis, { ...whole, exponentformat: "none" });
}

function drawFront(chosen) {
  if (DATA.designs.length < 2) return;
  const [across, up] = ["x-axis", "y-axis"].map((id) => columnNamed(byId(id).value));
  const some = (designs, marker, more) => dots(frontPoints(designs, across, up), marker, more);
  const hovering = { hoverinfo: "text" };
  const [simulated, others] = [true, false].map((kind) =>
    DATA.designs.filter((d) => isSimulated(d) === kind),
  );
  const shown = (design) => design.figures[across.name] !== null && design.figures[up.name] !== null;
  const base = BASE && shown(BASE) ? [BASE] : [];
  const traces = [
    some(base, { size: 9, symbol: "square", color: COLOUR.base }, { ...hovering, ...named("Base alone") }),
    some(simulated, { size: 10, color: COLOUR.front }, { ...hovering, ...named("Simulated") }),
    some(
      others,
      { size: 10, symbol: "diamond-open", color: COLOUR.ink },
      { ...hovering, ...named("Density only") },
    ),
    some(
      DATA.designs.filter(isRecommended),
      { size: 16, symbol: "star", color: COLOUR.front },
      named("Recommended"),
    ),
    some(
      [chosen],
      { size: 24, symbol: "circle-open", color: COLOUR.own, line: { width: 2 } },
      named("Shown below"),
    ),
  ];
  const all = [...DATA.designs, ...base];
  draw("front", traces, { xaxis: frontAxis(across, all), yaxis: frontAxis(up, all) });
  const missing = DATA.designs.filter((design) => !shown(design)).length;
  write(
    "front-note",
    "No design here is beaten on every objective by another that the search found with the same model.",
    others.length && "Density figures are too hopeful, so do not rank them against simulated ones.",
    missing && `Not plotted, for want of a value: ${counted(missing, "design")}.`,
  );
  byId("front-note").append(
    element("span", { className: "screen" }, " Choose a point or a row to see that design below."),
  );
}

/** Simulated designs come first in any order, and a missing value last. */
function compared(one, other) {
  const byModel = isSimulated(other) - isSimulated(one);
  if (byModel) return byModel;
  if (!sorting.column) return sorting.direction * (DATA.designs.indexOf(one) - DATA.designs.indexOf(other));
  const [a, b] = [one, other].map((design) => design.figures[sorting.column.name]);
  return (a === null) - (b === null) || sorting.direction * (a - b);
}

function figureCells(design) {
  return DATA.columns.map((column) => design.texts[column.name]);
}

function designRow(design) {
  const orbits = element("td", { className: "words", title: design.description }, design.description);
  const button = element("button", { type: "button" }, titleOf(design));
  const row = tableRow(button, [...figureCells(design), orbits], { className: design.model });
  row.dataset.stem = design.stem;
  return row;
}

function sortTable(column, head, rows) {
  const again = sorting.column === column && head.hasAttribute("aria-sort");
  Object.assign(sorting, { column, direction: again ? -sorting.direction : column?.sign || 1 });
  for (const other of head.parentNode.children) other.removeAttribute("aria-sort");
  head.setAttribute("aria-sort", sorting.direction > 0 ? "ascending" : "descending");
  byId("table").tBodies[0].append(...[...DATA.designs].sort(compared).map((design) => rows.get(design)));
}

function markRow(chosen) {
  for (const row of byId("table").querySelectorAll("[data-stem]")) {
    const current = row.dataset.stem === chosen.stem;
    row.classList.toggle("current", current);
    row.querySelector("button").setAttribute("aria-pressed", current);
    const frame = byId("table-frame");
    const [top, head] = [row.offsetTop - frame.scrollTop, byId("table").tHead.offsetHeight];
    if (current && (top < head || top + row.offsetHeight > frame.clientHeight)) {
      frame.scrollTop = row.offsetTop - frame.clientHeight / 2;
    }
  }
}

function setUpTable(choose) {
  const rows = new Map([...DATA.designs].sort(compared).map((design) => [design, designRow(design)]));
  const heads = [null, ...DATA.columns].map((column) => {
    const title = column
      ? column.label + (column.unit && column.name !== "cost" ? ` (${column.unit})` : "")
      : "Design";
    const button = element("button", { type: "button", title: column?.name ?? "design" }, title);
    button.onclick = () => sortTable(column, button.parentNode, rows);
    return button;
  });
  const hasBase = BASE && Object.values(BASE.figures).some((value) => value !== null);
  const blank = element("td", { className: "words" });
  const base = hasBase
    ? [tableRow(titleOf(BASE), [...figureCells(BASE), blank], { className: `base ${BASE.model}` })]
    : [];
  fillTable("table", [...heads, "Orbits"], [...base, ...rows.values()], 13);
  byId("table").tHead.rows[0].lastChild.className = "words";
  for (const [design, row] of rows) {
    row.onclick = () => choose(design.stem);
    row.onkeydown = (event) => {
      const next = { ArrowDown: row.nextSibling, ArrowUp: row.previousSibling }[event.key];
      if (!next?.dataset.stem) return;
      event.preventDefault();
      next.querySelector("button").focus();
      choose(next.dataset.stem);
    };
  }
}

function setUpFront(choose, redraw) {
  setUpTable(choose);
  write(
    "table-note",
    DATA.search
      ? `These are the figures of front.csv, rounded, for ${counted(DATA.designs.length, "design")}. ★ marks the recommended one.`
      : "These are the figures of designer evaluate, rounded.",
    "Means are over area and time. The figures of the orbits and their cost count a design’s own satellites only.",
  );
  if (DATA.designs.length < 2) {
    write("front-title", "The figures");
    byId("front-figure").hidden = true;
    return;
  }
  ["x-axis", "y-axis"].forEach((id, k) => {
    byId(id).append(...DATA.columns.map((column) => new Option(column.label, column.name)));
    byId(id).value = columnNamed(DATA.axes[k]) ? DATA.axes[k] : DATA.columns[0].name;
    byId(id).onchange = redraw;
  });
  drawFront(DATA.designs[0]);
  byId("front").on("plotly_click", ({ points }) => points[0].customdata && choose(points[0].customdata));
}
