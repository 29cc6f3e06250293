// The pictures answer to the pointer. `Picture.mark` in plot/canvas.py says what a part stands for.

// In the picture's units: how far from a point of the volcano plot the pointer may be.
const REACH = 5;

function marksOf(svg, name) {
  const marks = facts.marks[name].map((mark) => ({ ...mark, parts: [] }));
  for (const part of svg.querySelectorAll("g[id*='-mark']")) {
    const [, i, j] = part.id.match(/-mark(\d+)\.(\d+)$/);
    marks[i].parts[j] = part;
  }
  return marks;
}

// In a row of a heat map, the cell under the pointer.
function cellLines(mark, event, { columns, unit }) {
  const box = mark.parts[0].getBoundingClientRect();
  const column = Math.floor(((event.clientX - box.left) / box.width) * columns.length);
  return column in columns ? [columns[column], `${unit}: ${mark.cells[column] ?? "NA"}`] : null;
}

function enlivenMark(mark, grid) {
  bind(mark.parts, mark);
  for (const part of mark.parts) {
    part.classList.add("mark");
    part.classList.toggle("cells", Boolean(mark.cells));
    part.addEventListener("pointermove", (event) => {
      if (event.buttons) return;
      const lines = (mark.cells && cellLines(mark, event, grid)) ?? numbersOf(mark);
      showTip([nameOf(mark), ...lines], event.clientX, event.clientY);
    });
    part.addEventListener("pointerleave", () => showTip(null));
  }
}

// The cloud is one image. Each gene's place in it is in thousandths of the frame, or -1.
function enlivenCloud(svg, { parts, cloud: [across, up] }) {
  const frame = parts[0].getBBox();
  const xs = across.map((share) => frame.x + (share / 1000) * frame.width);
  const ys = up.map((share) => frame.y + (1 - share / 1000) * frame.height);
  const nearest = (event) => {
    const { x, y } = placeIn(svg, event);
    let [best, least] = [null, (REACH * svg.viewBox.baseVal.width) / frame.width];
    xs.forEach((_, i) => {
      const distance = across[i] < 0 ? Infinity : Math.hypot(xs[i] - x, ys[i] - y);
      if (distance < least) [best, least] = [{ genes: [facts.table.genes[i]] }, distance];
    });
    return best;
  };
  svg.addEventListener("pointermove", (event) => {
    if (event.target.closest(".mark")) return;
    const gene = event.buttons ? null : nearest(event);
    showTip(gene && [nameOf(gene), ...numbersOf(gene)], event.clientX, event.clientY);
  });
  svg.addEventListener("pointerleave", () => showTip(null));
  svg.addEventListener("click", (event) => event.target.closest(".mark") || choose(nearest(event)));
  const spots = svg.appendChild(svgElement("g", { class: "spots" }));
  watchers.push((genes) => {
    const spot = (gene) => {
      const [i, own] = [placeOf.get(gene), chosen.genes.includes(gene)];
      return svgElement("circle", { cx: xs[i], cy: ys[i], r: own ? 4 : 1.6, class: own ? "chosen" : "" });
    };
    spots.replaceChildren(...[...genes].filter((gene) => across[placeOf.get(gene)] >= 0).map(spot));
  });
}

// As it is now, with its genes where they were dragged to.
function saveSvg(svg, name) {
  const copy = svg.cloneNode(true);
  for (const added of copy.querySelectorAll(".reach, .spots")) added.remove();
  const file = new Blob([new XMLSerializer().serializeToString(copy)], { type: "image/svg+xml" });
  element("a", { href: URL.createObjectURL(file), download: `${name}.svg` }).click();
}

function enlivenPicture(figure) {
  const [svg, name] = [figure.querySelector("svg"), figure.dataset.name];
  const marks = marksOf(svg, name);
  const grid = marks.find((mark) => mark.columns);
  for (const mark of marks) {
    if (mark.genes) enlivenMark(mark, grid);
    if (mark.cloud) enlivenCloud(svg, mark);
  }
  enlivenNetwork(svg, marks);
  const tools = [...(marks.length ? makeZoomable(svg) : []), button("Save SVG", () => saveSvg(svg, name))];
  svg.after(element("div", { className: "tools" }, ...tools));
}

document.querySelectorAll("figure").forEach(enlivenPicture);
