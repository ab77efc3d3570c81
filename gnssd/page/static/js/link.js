// The live connection. Each batch is answered with our wishes, which asks for the next one.

import { ask } from "./api.js";
import { emit, on, preferences, state } from "./state.js";

const SILENCE_MS = 4000; // the server speaks at least once a second
const RETRY_MS = 1000;

const passing = { cursor: null, all_grids: false };
let socket = null;
let heardAt = 0;
let sentAt = 0; // of the last batch, at the latest
let editions = {};

/** A wish that is not worth remembering. */
export function wish(changes) {
  Object.assign(passing, changes);
  sendWishes();
}

function sendWishes() {
  if (socket?.readyState !== WebSocket.OPEN) return;
  const { sheet, target } = preferences;
  socket.send(JSON.stringify({ sheet, target: target?.place ?? null, ...passing }));
}

const takers = {
  FIX: (record) => (state.fix = record),
  SKY: (record) => (state.sky = record),
  STATUS: (record) => (state.status = record),
  CODED_STATUS: ({ status }) => (state.status = status),
  VIEW: (view) => (state.view = view),
  PULSE(pulse) {
    state.placedAt = pulse.age === null ? null : sentAt - pulse.age * 1000;
    state.oldAfter = pulse.old_after;
    state.jumped = pulse.jumped;
    state.failures = pulse.failures;
    emit("travelled", pulse);
    for (const [name, edition] of Object.entries(pulse.editions)) {
      if (editions[name] !== edition) emit(`${name}-changed`);
    }
    editions = pulse.editions;
  },
};

function take(message) {
  if (state.link !== "up") state.fix = state.sky = state.status = null; // it may be another daemon
  state.link = "up";
  sentAt = Math.min(Date.now(), heardAt + SILENCE_MS); // it may have waited for a sleeping page
  heardAt = Date.now();
  for (const line of message.data.split("\n")) {
    const record = JSON.parse(line);
    takers[record.class]?.(record);
  }
  emit("heard");
  sendWishes();
}

async function connect() {
  try {
    state.setup = await ask("GET", "setup", undefined, SILENCE_MS);
  } catch {
    return drop();
  }
  emit("setup");
  editions = {};
  heardAt = Date.now();
  socket = new WebSocket(new URL("live", location.href).href.replace("http", "ws"));
  Object.assign(socket, { onopen: sendWishes, onmessage: take, onclose: drop });
}

function drop() {
  if (socket) Object.assign(socket, { onmessage: null, onclose: null }).close();
  socket = null;
  state.link = "lost";
  setTimeout(connect, RETRY_MS);
  emit("heard");
}

export function start() {
  on("sheet target", sendWishes);
  setInterval(() => socket && Math.abs(Date.now() - heardAt) > SILENCE_MS && drop(), 500);
  connect();
}
