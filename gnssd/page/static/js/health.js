// Whether the position holds right now, and the alarm across the map when it does not.

import { $, write } from "./dom.js";
import { duration } from "./format.js";
import { explain } from "./reasons.js";
import { emit, on, state } from "./state.js";
import { troubleWith } from "./trouble.js";
import { isDayOne } from "./welcome.js";
import { t } from "./words.js";

const MOVING_M_S = 0.8; // below it a receiver's course is noise

export const isMoving = () =>
  state.health === "live" && state.fix.track !== undefined && state.fix.speed >= MOVING_M_S;

const age = () => (state.placedAt === null ? Infinity : (Date.now() - state.placedAt) / 1000);

/** The key of the words for what is wrong, or null. */
export const trouble = () => troubleWith(state, age());

function detail(problem) {
  if (problem === "suspect") return ""; // it has a story of its own
  const reason = problem.startsWith("receiver") && state.status?.reason;
  const since = state.health === "old" && t("lastPosition", duration(age()).replace(" ", "\u00a0"));
  return [reason ? explain(reason) : t(`${problem}Detail`), since].filter(Boolean).join(" · ");
}

function judge() {
  const problem = trouble();
  const lapsed = state.view.place ? "old" : "waiting";
  document.body.dataset.health = state.health = problem ? lapsed : "live";
  if (isMoving()) state.heading = state.fix.track;

  const isMapOnly = state.link === "up" && state.status?.reason?.code === "no-source";
  const alarm = isMapOnly ? null : (problem ?? (state.jumped ? "jump" : null));
  $("alarm").hidden = !alarm;
  const isCalm = isDayOne() && ["noFix", "receiver_searching", "receiver_silent"].includes(alarm);
  $("alarm").className = isCalm ? "calm" : ["jump", "connecting"].includes(alarm) ? "warning" : "";
  write($("alarm-title"), alarm ? t(alarm) : "");
  write($("alarm-detail"), alarm ? detail(alarm) : "");
  emit("update");
}

on("heard language", judge);
document.addEventListener("visibilitychange", judge); // a hidden page's timers may have slept
setInterval(() => (state.health !== "live" || trouble()) && judge(), 500);
