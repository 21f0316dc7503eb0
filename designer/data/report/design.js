// A design's parameters, its files, and the commands that give its figures again.

function download(file) {
  if (!file.pieces) return element("span", {}, `${file.name} (too large for this page to hold) `);
  const link = element("a", { className: "download", download: file.name }, `Download ${file.name}`);
  link.href = URL.createObjectURL(
    new Blob(
      file.pieces.map((k) => DATA.pieces[k]),
      { type: "application/octet-stream" },
    ),
  );
  return link;
}

/** A command that wraps between its flags, and never inside one. */
function showCommand(id, command) {
  const parts = command.split(/ (?=--)/).flatMap((part) => [" ", element("span", {}, part)]);
  byId(id).replaceChildren(...parts.slice(1));
}

function parameterRows(groups, part) {
  const keys = new Set(groups.flatMap((group) => Object.keys(group[part])));
  return [...keys].map((key) =>
    tableRow(
      key,
      groups.map((group) => group[part][key] ?? "–"),
      { className: part },
    ),
  );
}

function showDesign(design) {
  const { groups } = design;
  const rows = ["stated", "derived"].flatMap((part) => parameterRows(groups, part));
  fillTable("parameters", ["Group", ...groups.map((_, k) => String(k + 1))], rows);
  byId("parameters").parentNode.hidden = !groups.length;
  const limits = DATA.limits;
  write(
    "parameters-note",
    !groups.length && "It adds no satellites to the base.",
    design.more_groups && `The file has ${counted(design.more_groups, "more group")}.`,
    groups.some((group) => Object.keys(group.derived).length) &&
      `Holding the perigee is only a part of station-keeping. The limits are ${limits.max_upkeep_m_s} m/s a year for it, ` +
        `a perigee of ${limits.min_perigee_km} km, and ${limits.min_separation_km} km between satellites of one period.`,
    !isSimulated(design) && "A density does not tell its Δv.",
  );
  URL.revokeObjectURL(byId("design-file").firstChild?.href);
  byId("design-file").replaceChildren(download(design.file));
  showCommand("evaluate-command", design.command);
  write(
    "design-warning",
    !isSimulated(design) &&
      "This design has a density only. Its figures ignore when satellites pass, so its DOP is too hopeful, its worst values are those of a place and not of a moment, and its outages are unknown.",
    ...design.breaches.map((breach) => `Not flyable: ${breach}.`),
  );
  byId("design-warning").hidden = !byId("design-warning").textContent;
  write("design-worst-case", ...(DATA.designs.length > 1 ? design.worst_case : []));
}

function setUpFiles() {
  if (DATA.needed.length) {
    const where = DATA.search ? " A run folder has copies in base/ and region/." : "";
    byId("needed").append(
      element("p", {}, `The commands need these in the same folder.${where}`),
      element("p", {}, ...DATA.needed.map(download)),
    );
  }
  const commands = [DATA.search?.command, ...DATA.designs.map((design) => design.command)];
  if (commands.some((command) => command?.includes(" --plugin "))) {
    byId("needed").append(
      element("p", {}, "A file after --plugin is code, and is not in this page: ask its author for it."),
    );
  }
  byId("search").hidden = !DATA.search;
  if (!DATA.search) return;
  showCommand("search-command", DATA.search.command);
  if (DATA.search.study) byId("study-file").append(download(DATA.search.study));
}
