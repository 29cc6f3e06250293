// The genes of a module can be moved. Their edges are then drawn straight, with the heads of
// plot/diagram.py.

const [LINK_GAP, BAR_SETBACK, KEY_STEP] = [1.8, 2.5, 5];

function svgElement(tag, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

// Where the edge to the other box leaves this one, as a function of a step along and across it.
function exitOf(box, other) {
  const length = Math.hypot(other.x - box.x, other.y - box.y) || 1;
  const [x, y] = [(other.x - box.x) / length, (other.y - box.y) / length];
  const inside = Math.min(
    (box.width / 2 + LINK_GAP) / Math.abs(x), (box.height / 2 + LINK_GAP) / Math.abs(y), length,
  );
  return (along, across = 0) =>
    `${box.x + (inside + along) * x - across * y} ${box.y + (inside + along) * y + across * x}`;
}

// The parts of an edge are its heads, and then its line.
function redraw(edge, boxes) {
  const ends = edge.genes.map((gene) => boxes.get(gene));
  const [paths, length] = [[], 4.2 + edge.width];
  const starts = edge.heads.map((head, side) => {
    const at = exitOf(ends[side], ends[1 - side]);
    if (head === "arrow") paths.push(`M${at(0)} L${at(length, 0.42 * length)} L${at(length, -0.42 * length)} z`);
    if (head === "bar") paths.push(`M${at(BAR_SETBACK, 3.3)} L${at(BAR_SETBACK, -3.3)}`);
    return at(head === "arrow" ? length - 0.5 : head ? BAR_SETBACK : 0);
  });
  paths.push(`M${starts[0]} L${starts[1]}`);
  edge.parts.forEach((part, i) => {
    for (const path of part.querySelectorAll("path")) path.setAttribute("d", paths[i]);
  });
}

function enlivenNetwork(svg, marks) {
  const [edges, boxes] = [marks.filter((mark) => mark.heads), new Map()];
  const whole = { width: svg.viewBox.baseVal.width, height: svg.viewBox.baseVal.height };
  for (const line of edges.map((edge) => edge.parts.at(-1))) {
    line.append(svgElement("path", { class: "reach", d: line.querySelector("path").getAttribute("d") }));
  }
  for (const mark of marks.filter((mark) => mark.movable)) {
    const [outline, gene] = [mark.parts[0], mark.genes[0]];
    const { x, y, width, height } = outline.getBBox();
    const home = { x: x + width / 2, y: y + height / 2 };
    const box = { ...home, width, height };
    boxes.set(gene, box);
    const move = (across, down) => {
      box.x = Math.max(width / 2, Math.min(box.x + across, whole.width - width / 2));
      box.y = Math.max(height / 2, Math.min(box.y + down, whole.height - height / 2));
      for (const part of mark.parts) {
        part.setAttribute("transform", `translate(${box.x - home.x} ${box.y - home.y})`);
      }
      for (const edge of edges.filter((edge) => edge.genes.includes(gene))) redraw(edge, boxes);
      showTip(null);
    };
    for (const part of mark.parts) {
      part.classList.add("movable");
      onDrag(svg, part, move);
      // A finger on a gene moves it, and not the page.
      part.addEventListener("touchmove", (event) => event.preventDefault(), { passive: false });
    }
    Object.assign(outline, { tabIndex: 0, role: "button", ariaLabel: gene });
    onArrows(outline, (across, down) => move(KEY_STEP * across, KEY_STEP * down));
    outline.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      choose(mark);
    });
  }
}
