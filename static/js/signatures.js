// Signature pads. Strokes are kept only in the form's hidden fields, never in the browser's storage.

const MIN_STEP = 2; // a resting finger adds no points

function strokesIn(input) {
  try {
    return JSON.parse(input.value).filter(Array.isArray);
  } catch {
    return [];
  }
}

function setUp(signature) {
  const input = signature.querySelector("input[type=hidden]");
  const pad = signature.querySelector(".pad");
  const svg = pad.querySelector("svg");
  const { width, height } = svg.viewBox.baseVal;
  // A stroke for each pointer, so that a hand resting on the pad does not stop the finger that signs.
  const underWay = new Map();
  let strokes = strokesIn(input);

  function draw() {
    const path = strokes.map((stroke) => `M${stroke.slice(0, 2)}L${stroke}`);
    svg.querySelector("path").setAttribute("d", path.join(""));
  }

  function changed() {
    input.value = JSON.stringify(strokes);
    pad.classList.remove("is-invalid");
    signature.querySelector("[data-problem]")?.remove();
    draw();
  }

  function place(event) {
    const box = svg.getBoundingClientRect();
    const scaled = (part, whole) => Math.round(Math.min(1, Math.max(0, part)) * whole);
    return [scaled((event.clientX - box.left) / box.width, width), scaled((event.clientY - box.top) / box.height, height)];
  }

  pad.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    pad.setPointerCapture(event.pointerId);
    strokes.push(place(event));
    underWay.set(event.pointerId, strokes.at(-1));
    changed();
  });
  pad.addEventListener("pointermove", (event) => {
    const stroke = underWay.get(event.pointerId);
    if (!stroke) return;
    const between = event.getCoalescedEvents?.() ?? [];
    for (const [x, y] of [...between, event].map(place)) {
      if (Math.hypot(x - stroke.at(-2), y - stroke.at(-1)) >= MIN_STEP) stroke.push(x, y);
    }
    changed();
  });
  pad.addEventListener("lostpointercapture", (event) => underWay.delete(event.pointerId));
  pad.addEventListener("contextmenu", (event) => event.preventDefault()); // a slow start is not a long press
  // Or a quick last stroke counts as a fling, and the next tap on a button only stops it.
  pad.addEventListener("touchmove", (event) => event.preventDefault(), { passive: false });
  signature.querySelector("[data-clear]").addEventListener("click", () => {
    strokes = [];
    changed();
  });
  draw();
}

document.querySelectorAll("[data-signature]").forEach(setUp);
