// Shows a month's values under the mouse, a finger or the arrow keys.
// They come from the table below the chart, which is what a reader without scripts has.

const GAP = 12; // pixels between the cursor and the readout

const plot = document.getElementById("plot");
const cursor = plot.querySelector(".cursor");
const readout = plot.querySelector(".readout");
const months = [...document.querySelectorAll("#values tbody tr")].reverse().map((row) => {
  const [x, y] = row.dataset.at.split(" ").map(Number);
  const [month, probability, source, notes] = [...row.cells].map((cell) => cell.textContent);
  return { x, y, lines: [`${month}: ${probability}`, source, notes].filter(Boolean) };
});
const last = months.length - 1;
let chosen = last;

function choose(index) {
  chosen = Math.max(0, Math.min(last, index));
  plot.setAttribute("aria-valuenow", chosen);
  plot.setAttribute("aria-valuetext", months[chosen].lines.join(". "));
}

function show(index) {
  choose(index);
  const { x, y, lines } = months[chosen];
  readout.replaceChildren(
    ...lines.map((textContent) => Object.assign(document.createElement("div"), { textContent })),
  );
  cursor.hidden = readout.hidden = false;
  cursor.style.left = `${x}%`;
  cursor.firstElementChild.style.top = `${y}%`;
  const at = (plot.clientWidth * x) / 100;
  const beside = x < 50 ? at + GAP : at - GAP - readout.offsetWidth;
  readout.style.left = `${Math.max(0, Math.min(plot.clientWidth - readout.offsetWidth, beside))}px`;
}

function hide() {
  cursor.hidden = readout.hidden = true;
}

function follow(event) {
  const box = plot.getBoundingClientRect();
  const x = (100 * (event.clientX - box.left)) / box.width;
  const distances = months.map((month) => Math.abs(month.x - x));
  show(distances.indexOf(Math.min(...distances)));
}

function step(event) {
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  if (event.key === "Escape") hide();
  const target = {
    ArrowLeft: chosen - 1,
    ArrowDown: chosen - 1,
    ArrowRight: chosen + 1,
    ArrowUp: chosen + 1,
    PageDown: chosen - 12,
    PageUp: chosen + 12,
    Home: 0,
    End: last,
  }[event.key];
  if (target !== undefined) {
    event.preventDefault();
    show(target);
  }
}

// To a screen reader the chart is a slider over the months.
plot.tabIndex = 0;
plot.setAttribute("role", "slider");
plot.setAttribute("aria-label", "Month on the chart");
plot.setAttribute("aria-valuemin", 0);
plot.setAttribute("aria-valuemax", last);
choose(last);

plot.addEventListener("pointerdown", follow);
plot.addEventListener("pointermove", follow);
plot.addEventListener("keydown", step);
plot.addEventListener("focus", () => show(chosen));
plot.addEventListener("blur", hide);
plot.addEventListener("pointercancel", hide);
// A finger leaves as soon as it lifts, and its values should stay until the next touch.
plot.addEventListener("pointerleave", (event) => event.pointerType === "touch" || hide());
document.addEventListener("pointerdown", (event) => plot.contains(event.target) || hide());
window.addEventListener("resize", () => readout.hidden || show(chosen));
