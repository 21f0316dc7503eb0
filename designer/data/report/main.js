// Which design is shown, and when everything is drawn.

let shownDesign = designNamed(DATA.recommended);

function drawCharts() {
  for (const chart of [drawFront, drawMap, drawLatitudes, drawSpace, drawSite, drawConvergence])
    chart(shownDesign);
}

function choose(stem) {
  shownDesign = designNamed(stem);
  byId("design").value = stem;
  const figures = ["satellites", "pdop.mean", "pdop.max", "availability", "pdop_gain_percent"]
    .map(columnNamed)
    .filter((column) => column && shownDesign.figures[column.name] !== null)
    .map((column) => `${column.label} ${figureText(shownDesign, column)}`);
  write("chosen-figures", !isSimulated(shownDesign) && "Density figures:", figures.join(" · "));
  markRow(shownDesign);
  showDesign(shownDesign);
  showModels(shownDesign);
  drawCharts();
}

function followTheWidth() {
  let width = document.body.clientWidth;
  const redraw = () => {
    if (width === document.body.clientWidth) return;
    width = document.body.clientWidth;
    drawCharts();
  };
  addEventListener("resize", redraw);
  for (const event of ["beforeprint", "afterprint"]) {
    addEventListener(event, () => {
      document.body.classList.toggle("paper", event === "beforeprint");
      redraw();
    });
  }
}

document.querySelector("main").hidden = false;
byId("chosen").hidden = DATA.designs.length < 2;
byId("design").append(...DATA.designs.map((design) => new Option(titleOf(design), design.stem)));
byId("design").onchange = () => choose(byId("design").value);
byId("region-control").hidden = !DATA.regions;
byId("region").append(...(DATA.regions ?? []).map((region) => new Option(region.name)));
byId("region").onchange = () => {
  useRegion(byId("region").selectedIndex);
  offerLayers();
  choose(shownDesign.stem);
};
setUpFront(choose, () => drawFront(shownDesign));
setUpMap(() => drawMap(shownDesign));
setUpSpace(() => drawSpace(shownDesign));
setUpFiles();
choose(DATA.recommended);
followTheWidth();
