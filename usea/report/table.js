// A click on a column's title sorts the evaluations by it, and another click reverses that. Empty cells go last.
document.querySelectorAll("#evaluations th").forEach((title, column) => {
  const button = document.createElement("button");
  button.append(...title.childNodes);
  title.append(button);
  button.addEventListener("click", () => {
    const sign = title.ariaSort === "ascending" ? -1 : 1;
    title.parentNode.childNodes.forEach((other) => (other.ariaSort = null));
    title.ariaSort = sign > 0 ? "ascending" : "descending";
    const body = title.closest("table").tBodies[0];
    const order = (first, second) => {
      const [a, b] = [first, second].map((row) => row.cells[column].textContent);
      return !a || !b ? !a - !b : sign * (isNaN(a - b) ? a.localeCompare(b) : a - b);
    };
    body.append(...[...body.rows].sort(order));
  });
});
