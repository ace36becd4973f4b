const source = document.getElementById("source");
const lines = new Map([...source.querySelectorAll(".line")].map((line) => [line.dataset.place, line]));

function reveal(line) {
  if (line) source.scrollTop = line.offsetTop - source.clientHeight / 3;
}

function choose(node) {
  const line = lines.get(node?.dataset.place);
  if (!line) return;
  source.querySelector(".chosen")?.classList.remove("chosen");
  line.classList.add("chosen");
  reveal(line);
}

function makeNavigable(svg) {
  const view = svg.viewBox.baseVal;
  const inDrawing = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
  let grabbed = null;
  svg.addEventListener("wheel", (event) => {
    event.preventDefault();
    const fixed = inDrawing(event);
    const factor = event.deltaY > 0 ? 1.2 : 1 / 1.2;
    view.x = fixed.x - (fixed.x - view.x) * factor;
    view.y = fixed.y - (fixed.y - view.y) * factor;
    view.width *= factor;
    view.height *= factor;
  }, { passive: false });
  svg.addEventListener("pointerdown", (event) => { grabbed = inDrawing(event); });
  window.addEventListener("pointerup", () => { grabbed = null; });
  window.addEventListener("pointermove", (event) => {
    if (!grabbed) return;
    const now = inDrawing(event);
    view.x += grabbed.x - now.x;
    view.y += grabbed.y - now.y;
  });
  svg.addEventListener("click", (event) => choose(event.target.closest("[data-place]")));
}

const figures = [...document.querySelectorAll("figure")];
const buttons = [...document.querySelectorAll("button[data-graph]")];

function showGraph(chosen) {
  figures.forEach((figure, index) => { figure.hidden = index !== chosen; });
  buttons.forEach((button, index) => button.setAttribute("aria-pressed", index === chosen));
}

figures.forEach((figure) => makeNavigable(figure.querySelector("svg")));
buttons.forEach((button, index) => button.addEventListener("click", () => showGraph(index)));
showGraph(0);
reveal(source.querySelector(".conflict"));
