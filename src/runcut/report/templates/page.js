"use strict";
const figures = JSON.parse(document.getElementById("figures").textContent);
for (const figure of Object.values(figures)) {
  figure.data = figure.data.map((trace) => (trace.sameAs ? figures[trace.sameAs[0]].data[trace.sameAs[1]] : trace));
}
const PAPER_WIDTH = 680;
const options = {
  responsive: true,
  displaylogo: false,
  // Named one by one, as the full toolbar has a button that would upload the data.
  modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
};

function draw(box, width) {
  const { data, layout } = structuredClone(figures[box.dataset.figure]);
  if (width) layout.width = width;
  Plotly.newPlot(box, data, layout, width ? { staticPlot: true } : options);
}

const boxes = (within, prefix = "") => within.querySelectorAll(prefix + " [data-figure]");
const drawShown = (within) => boxes(within, ".shown").forEach((box) => draw(box));

for (const section of document.querySelectorAll(".panels")) {
  section.querySelector("select")?.addEventListener("change", (event) => {
    section
      .querySelectorAll(".panel")
      .forEach((panel, number) => panel.classList.toggle("shown", number === event.target.selectedIndex));
    drawShown(section);
  });
}

// The body's data-print tells the stylesheet which part to print; with none, it prints everything.
for (const button of document.querySelectorAll("button[data-print]")) {
  button.addEventListener("click", () => {
    document.body.dataset.print = button.dataset.print;
    button.closest(".posting")?.classList.add("chosen");
    window.print();
  });
}
const printsCharts = () => (document.body.dataset.print ?? "report") === "report";
window.addEventListener("beforeprint", () => {
  document.documentElement.className = ""; // Plotly cannot measure the labels of a hidden panel.
  if (printsCharts()) boxes(document).forEach((box) => draw(box, PAPER_WIDTH));
});
window.addEventListener("afterprint", () => {
  document.documentElement.className = "scripted";
  if (printsCharts()) drawShown(document);
  document.querySelector(".chosen")?.classList.remove("chosen");
  delete document.body.dataset.print;
});

drawShown(document);
