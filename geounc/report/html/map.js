
// Zooms and pans the map, and names the points in view as far as there is room.
function enlivenMap(figure, places) {
  const svg = figure.querySelector("svg");
  const { width, height } = svg.viewBox.baseVal;
  const frame = svg.querySelector(".frame").getBBox();
  const xs = places.across.map((share) => frame.x + share * frame.width);
  const ys = places.up.map((share) => frame.y + (1 - share) * frame.height);
  const marks = svg.querySelectorAll(".control defs path, .new-point defs path, .suspect-control defs path");
  const near = svg.appendChild(document.createElementNS(svg.namespaceURI, "g"));
  near.classList.add("near");
  const status = element("span", { className: "note", role: "status" });
  const view = { x: width / 2, y: height / 2, zoom: 1, found: -1 };

  function nameThePoints(left, top) {
    const size = 8 / view.zoom;
    const visible = xs.map((_, point) => point).filter((point) =>
      xs[point] > left && xs[point] < left + width / view.zoom && ys[point] > top && ys[point] < top + height / view.zoom);
    const boxes = [];
    for (const point of [...(view.found < 0 ? [] : [view.found]), ...(visible.length <= 1500 ? visible : [])]) {
      const box = { x: xs[point] + size / 2, y: ys[point] - size / 2, width: size * (0.65 * places.names[point].length + 1) };
      if (boxes.some((other) => Math.abs(other.y - box.y) < 1.4 * size && box.x < other.x + other.width && other.x < box.x + box.width)) continue;
      boxes.push(box);
      const text = near.appendChild(document.createElementNS(svg.namespaceURI, "text"));
      text.textContent = places.names[point];
      // Scaled rather than set in a tiny font, which browsers refuse.
      text.setAttribute("transform", `translate(${box.x} ${box.y}) scale(${1 / view.zoom})`);
      text.setAttribute("font-size", 8);
      text.setAttribute("stroke-width", 2);
      text.classList.toggle("found", point === view.found);
    }
  }

  function draw() {
    const [across, down] = [width / view.zoom, height / view.zoom];
    view.x = Math.min(Math.max(view.x, across / 2), width - across / 2);
    view.y = Math.min(Math.max(view.y, down / 2), height - down / 2);
    const [left, top] = [view.x - across / 2, view.y - down / 2];
    svg.setAttribute("viewBox", `${left} ${top} ${across} ${down}`);
    svg.classList.toggle("zoomed", view.zoom > 1);
    for (const mark of marks) {
      const grown = Math.min(view.zoom, Math.max(1, 3.5 / mark.getBBox().width));
      mark.setAttribute("transform", `scale(${grown / view.zoom})`);
    }
    near.replaceChildren();
    if (view.zoom > 1) nameThePoints(left, top);
    const span = Number((places.width * across / frame.width).toPrecision(2));
    status.textContent = view.zoom > 1 ? `The view is ${span} ${places.unit} wide. Drag to move.` : "Double-click to zoom in.";
  }

  function zoomBy(factor, event) {
    const zoom = Math.min(Math.max(view.zoom * factor, 1), 512);
    if (event) {
      const held = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
      view.x = held.x + (view.x - held.x) * view.zoom / zoom;
      view.y = held.y + (view.y - held.y) * view.zoom / zoom;
      event.preventDefault();
    }
    view.zoom = zoom;
    draw();
  }

  const finder = element("input", { type: "search", placeholder: "Find a point", ariaLabel: "Find a point" });
  finder.addEventListener("change", () => {
    const name = finder.value.trim();
    view.found = places.names.indexOf(name);
    if (view.found >= 0) {
      Object.assign(view, { x: xs[view.found], y: ys[view.found], zoom: Math.max(view.zoom, 2, Math.sqrt(xs.length) / 8) });
    }
    draw();
    if (name && view.found < 0) status.textContent = `There is no point ${name} on the map.`;
  });
  const buttons = [["Zoom in", 2], ["Zoom out", 0.5], ["Whole map", 0]].map(([label, factor]) =>
    element("button", { type: "button", onclick: () => zoomBy(factor) }, label));
  figure.prepend(element("div", { className: "controls" }, finder, ...buttons, status));

  svg.addEventListener("dblclick", (event) => zoomBy(2, event));
  svg.addEventListener("wheel", (event) => event.ctrlKey && zoomBy(event.deltaY < 0 ? 1.25 : 0.8, event), { passive: false });
  svg.addEventListener("pointermove", (event) => {
    if (event.buttons !== 1 || view.zoom === 1) return;
    const step = width / view.zoom / svg.clientWidth;
    view.x -= event.movementX * step;
    view.y -= event.movementY * step;
    draw();
  });
  window.addEventListener("beforeprint", () => zoomBy(0));
  draw();
}

const mapFigure = document.querySelector("figure.map");
if (mapFigure) enlivenMap(mapFigure, JSON.parse(document.getElementById("places").textContent));
