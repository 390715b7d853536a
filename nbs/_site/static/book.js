// What the site does with the notebooks' stored figures.
const ENLARGEMENT = 1.3; // Makes the figures' smallest type about as large as the code's.

function toggleSize(figure) {
  const isEnlarged = figure.classList.toggle("enlarged");
  figure.style.width = isEnlarged ? `${figure.naturalWidth * ENLARGEMENT}px` : "";
}

// The playground stores a frame for each accuracy, and a slider shows one at a time.
function addSlider(frames) {
  const slider = Object.assign(document.createElement("input"), { type: "range", max: frames.length - 1, value: 0 });
  const label = document.createElement("label");
  label.append("Coarse ε ", slider, " fine ε");
  frames[0].before(label);
  const show = () => frames.forEach((frame, index) => (frame.style.display = index === slider.valueAsNumber ? "block" : "none"));
  slider.addEventListener("input", show);
  show();
}

document.addEventListener("DOMContentLoaded", () => {
  const figures = [...document.querySelectorAll(".cell_output img")];
  for (const figure of figures) {
    figure.tabIndex = 0;
    figure.addEventListener("click", () => toggleSize(figure));
    figure.addEventListener("keydown", (event) => event.key === "Enter" && toggleSize(figure));
  }
  if (document.querySelector("section#a-playground")) addSlider(figures);
});
