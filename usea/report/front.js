// A click on a point of the front shows its settings, and marks it in every picture. The arrow keys go along the front.
const marks = [...document.querySelectorAll('#front g[id^="point-"]')];
const panels = [...document.querySelectorAll("#details > div")];
const pointOf = (mark) => Number(mark.id.split("-")[1]);
let chosen = panels.findIndex((panel) => !panel.hidden);

function choose(point) {
  chosen = Math.min(Math.max(point, 0), panels.length - 1);
  panels.forEach((panel, i) => (panel.hidden = i !== chosen));
  marks.forEach((mark) => mark.classList.toggle("chosen", pointOf(mark) === chosen));
}

marks.forEach((mark) => mark.addEventListener("click", () => choose(pointOf(mark))));
document.addEventListener("keydown", (event) => choose(chosen + ({ ArrowLeft: -1, ArrowRight: 1 }[event.key] ?? 0)));
choose(chosen);
