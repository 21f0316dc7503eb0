// The two models side by side, and how the search converged.

function drawLatitudes(design) {
  const x = DATA.latitudes;
  if (x.length < 2)
    return withhold("latitude", "The region lies on one latitude, so there is nothing to plot.");
  const curve = (results, name, color, dash) =>
    line({ x, y: unpack(results.by_latitude) }, color, 2, {
      ...named(name),
      hoverinfo: "x+y",
      mode: DATA.listed_sites ? "markers" : "lines",
      line: { color, width: dash === "solid" ? 2 : 1.4, dash },
      marker: { color, size: x.length > 100 ? 4 : 7, symbol: dash === "solid" ? "circle" : "diamond-open" },
    });
  const [base, simulated] = [BASE?.[design.model], isSimulated(design)];
  const traces = [
    base &&
      curve(
        base,
        simulated ? "Base alone" : "Base alone, density",
        COLOUR.base,
        simulated ? "solid" : "dash",
      ),
    simulated && curve(design.simulation, "Simulation", COLOUR.own, "solid"),
    curve(design.density, "Density", COLOUR.own, "dash"),
  ].filter(Boolean);
  const all = [...DATA.designs, BASE].flatMap((each) => [each?.simulation, each?.density]).filter(Boolean);
  draw("latitude", traces, {
    xaxis: axis("Latitude (degrees north)", { hoverformat: ".1f" }),
    yaxis: {
      ...pdopAxis(
        "Mean PDOP (no unit)",
        all.map((results) => unpack(results.by_latitude)),
      ),
      hoverformat: ".3f",
    },
    showlegend: true,
  });
  write(
    "latitude-note",
    DATA.listed_sites ? "The mean at sites of the list." : "The mean along each parallel, inside the region.",
    simulated && `Simulated over ${DATA.sample.epochs}.`,
  );
}

function showModels(design) {
  const rows = DATA.checked.map(({ name, label: title, digits }) => {
    const [density, simulation] = [design.density, design.simulation].map((results) => results?.means[name]);
    const difference = simulation ? `${number(100 * (density / simulation - 1), 1)}%` : "–";
    return tableRow(title, [
      simulation === undefined ? "–" : number(simulation, digits),
      number(density, digits),
      difference,
    ]);
  });
  fillTable("models", ["", "Simulation", "Density", "Difference"], rows);
  write(
    "models-note",
    "The density model averages where satellites spend their time. It ignores when they pass, so its DOP is too hopeful.",
    isSimulated(design)
      ? `The headline figures are simulated. This table is of ${counted(DATA.sample.sites, "site")} over ${DATA.sample.epochs}.`
      : `This design has no positions, so no simulation can check it. This table is of ${counted(DATA.sample.sites, "site")}.`,
  );
}

function drawConvergence(design) {
  byId("convergence-figure").hidden = !DATA.search;
  const lines = DATA.convergence?.lines.filter((each) => each.runs.length > 1) ?? [];
  if (!lines.length) {
    return withhold(
      "convergence",
      DATA.search?.outcome[0] ??
        "The search recorded at most one round of refinement, which cannot show convergence. For that, search again with a greater --effort.",
    );
  }
  const recorded = design.model === designNamed(DATA.recommended).model;
  const isOwn = (each) => recorded && each.satellites === design.satellites;
  const traces = [...lines]
    .sort((a, b) => isOwn(a) - isOwn(b))
    .map((each) =>
      line(
        { x: each.runs, y: each.gaps_percent },
        isOwn(each) ? COLOUR.own : COLOUR.base,
        isOwn(each) ? 2.2 : 1,
        {
          ...(isOwn(each) ? named(counted(each.satellites, "satellite")) : {}),
          hoverinfo: "text",
          hovertext: counted(each.satellites, "satellite"),
        },
      ),
    );
  draw("convergence", traces, {
    xaxis: axis("Refinement runs (count)"),
    yaxis: axis("Short of the final best (%)", { rangemode: "tozero" }),
    showlegend: true,
  });
  const last = Math.max(...lines.map((each) => each.gaps_percent.at(-2)));
  write(
    "convergence-note",
    `The best ${DATA.convergence.aim} so far, on the search’s own sample, with a line for each size of design.`,
    !recorded && "It is the record of the simulated designs, and not of this one.",
    last
      ? `The last round changed none by more than ${number(Math.ceil(100 * last) / 100, 2)}%.`
      : "The last round improved none.",
    ...(DATA.search?.outcome ?? []),
    "That does not prove an optimum: another seed or a greater effort may do better.",
  );
}
