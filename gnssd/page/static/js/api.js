// Requests to the server. A failure is an Error whose message is fit for the user.

import { explain } from "./reasons.js";
import { t } from "./words.js";

export const WANTS_CODES = { "Gnssd-Reasons": "codes" };

export async function ask(method, path, content, patienceMs = 30_000) {
  const request = { method, headers: { ...WANTS_CODES }, signal: AbortSignal.timeout(patienceMs) };
  if (content !== undefined) {
    request.headers["Content-Type"] = "application/json";
    request.body = JSON.stringify(content);
  }
  const response = await fetch(`api/${path}`, request).catch(() => null);
  if (!response) throw new Error(t("lost"));
  if (response.status === 403) location.reload(); // the token has changed, and the server says so
  const answer = await response.json().catch(() => undefined);
  if (response.ok && answer !== undefined) return answer;
  throw new Error(explain(answer?.problem ?? `${response.status} ${response.statusText}`));
}

export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** Runs one `job` at a time; calls made meanwhile become one more run. Failures go to `failed`. */
export function oneAtATime(job, failed = () => {}) {
  let isRunning = false;
  let isWanted = false;
  return async () => {
    isWanted = true;
    if (isRunning) return;
    isRunning = true;
    while (isWanted) {
      isWanted = false;
      await job().catch(failed);
    }
    isRunning = false;
  };
}

/** Has a scan's tiled copy made, for as long as `isWanted()`. Tells whether it is ready. */
export async function prepare(scan, isWanted, report) {
  while (isWanted()) {
    const progress = await ask("POST", `sheets/${scan.id}/prepare`);
    if (progress.state === "ready") return true;
    if (progress.state === "failed") throw new Error(explain(progress.problem));
    report(progress.fraction);
  }
  return false;
}

export const tileAddress = (scan, kind) =>
  `api/sheets/${scan.id}/${kind}/{z}/{x}/{y}?${scan.version}`;
