// A button that is rebuilt or moved between press and release gets no click.
// So whatever changes a dialog unasked, such as the server's answer, first awaits tapEnded().

const CLICK_MS = 100; // on a touch screen, the click comes a little after the release

/** @type {(() => void)[]} */
const waiting = [];
let isPressed = false;
let releasing = 0;

/** @returns {Promise<void>} at once, unless something in a dialog is being pressed */
export function tapEnded() {
  return isPressed ? new Promise((resolve) => waiting.push(resolve)) : Promise.resolve();
}

/** @param {Event} event */
function press(event) {
  const target = /** @type {Element} */ (event.target);
  // A drop-down list keeps the release to itself.
  if (!target.closest("dialog :is(button, summary, label, a)") || target.closest("select")) return;
  clearTimeout(releasing);
  isPressed = true;
}

function release() {
  clearTimeout(releasing);
  releasing = setTimeout(() => {
    isPressed = false;
    for (const resume of waiting.splice(0)) resume();
  }, CLICK_MS);
}

addEventListener("pointerdown", press, true);
for (const event of ["pointerup", "pointercancel", "contextmenu"]) {
  addEventListener(event, release, true);
}
