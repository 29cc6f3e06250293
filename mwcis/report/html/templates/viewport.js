// Dragging, and the zoom of a picture.

const [ZOOM_STEP, MOST_ZOOM] = [1.5, 20];
// In pixels. A shorter move is a click.
const LEAST_DRAG = 4;
const ARROWS = new Map([
  ["ArrowLeft", [-1, 0]], ["ArrowRight", [1, 0]], ["ArrowUp", [0, -1]], ["ArrowDown", [0, 1]],
]);

// The place of a pointer in the picture's own units. Browsers differ on whether getScreenCTM
// counts the style sheet's zoom, but not on the box of the element.
function placeIn(svg, event) {
  const [box, view] = [svg.getBoundingClientRect(), svg.viewBox.baseVal];
  return {
    x: view.x + ((event.clientX - box.left) / box.width) * view.width,
    y: view.y + ((event.clientY - box.top) / box.height) * view.height,
  };
}

// `move` gets each step of a drag, in the picture's units.
function onDrag(svg, handle, move) {
  handle.addEventListener("pointerdown", (down) => {
    if (down.button) return;
    down.stopPropagation();
    const done = new AbortController();
    let last = down;
    const follow = (event) => {
      const length = Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY);
      if (event.pointerId !== down.pointerId || (last === down && length < LEAST_DRAG)) return;
      const [from, to] = [placeIn(svg, last), placeIn(svg, event)];
      move(to.x - from.x, to.y - from.y);
      last = event;
    };
    const swallowClick = (event) => last !== down && event.stopPropagation();
    addEventListener("pointermove", follow, { signal: done.signal });
    addEventListener("click", swallowClick, { signal: done.signal, capture: true });
    for (const end of ["pointerup", "pointercancel"]) {
      addEventListener(end, () => setTimeout(() => done.abort()), { signal: done.signal });
    }
  });
}

function onArrows(handle, move) {
  handle.addEventListener("keydown", (event) => {
    if (!ARROWS.has(event.key) || event.target !== handle) return;
    if (move(...ARROWS.get(event.key)) !== false) event.preventDefault();
  });
}

// Returns the buttons. The wheel alone goes on scrolling the page.
function makeZoomable(svg) {
  const view = svg.viewBox.baseVal;
  const whole = { width: view.width, height: view.height };
  const pan = (x, y) => {
    view.x = Math.max(0, Math.min(view.x + x, whole.width - view.width));
    view.y = Math.max(0, Math.min(view.y + y, whole.height - view.height));
  };
  const zoom = (factor, at = { x: view.x + view.width / 2, y: view.y + view.height / 2 }) => {
    const before = whole.width / view.width;
    const after = Math.max(1, Math.min(before * factor, MOST_ZOOM));
    [view.width, view.height] = [whole.width / after, whole.height / after];
    pan((at.x - view.x) * (1 - before / after), (at.y - view.y) * (1 - before / after));
    svg.classList.toggle("zoomed", after > 1.001);
    svg.setAttribute("tabindex", after > 1.001 ? 0 : -1);
  };
  const wheel = (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(ZOOM_STEP ** Math.max(-1, Math.min(-event.deltaY / 60, 1)), placeIn(svg, event));
  };
  svg.addEventListener("wheel", wheel, { passive: false });
  onDrag(svg, svg, (x, y) => pan(-x, -y));
  onArrows(svg, (x, y) => svg.matches(".zoomed") && pan((x * view.width) / 10, (y * view.height) / 10));
  return [
    button("+", () => zoom(ZOOM_STEP), "Zoom in"),
    button("−", () => zoom(1 / ZOOM_STEP), "Zoom out"),
    button("Fit", () => zoom(0)),
  ];
}
