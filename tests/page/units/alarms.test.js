import { equal, load, test } from "./support.js";

const { arrivalRadiusM } = await load("field/arrival-circle.js");
const { Visits } = await load("overlays/visits.js");
const { troubleWith } = await load("trouble.js");

test("the gravest trouble with the position is the one told", () => {
  const fix = { lat: 0, flags: [] };
  const sound = { link: "up", fix, status: { state: "connected" }, oldAfter: 5 };
  const trouble = (changes, ageS = 0) => troubleWith({ ...sound, ...changes }, ageS);
  equal(trouble({}, 5), null);
  equal(trouble({}, 5.1), "oldFix");
  equal(trouble({ link: "lost" }, 9), "lost");
  equal(trouble({ fix: { ...fix, flags: ["foreign_datum"] } }), "foreignDatum");
  equal(trouble({ fix: { flags: ["stale"] } }), "receiver_silent");
  equal(trouble({ fix: { flags: ["stale"] }, status: { state: "waiting" } }), "receiver_waiting");
  equal(trouble({ fix: { flags: [] } }), "noFix");
  equal(trouble({ fix: null, status: null }), "noFix");
});

test("the circle of arrival grows with a poor fix, up to a limit, and with speed", () => {
  const fixes = [{}, { accuracy: 18 }, { accuracy: 800 }, { accuracy: 18, speed: 25 }];
  equal(fixes.map(arrivalRadiusM), [10, 18, 30, 50]);
});

/** A letter for each second: the polygon underfoot, or a dot. Gives the alarms in the same way. */
function alarmsAlong(path) {
  const visits = new Visits();
  const alarm = (name, second) =>
    visits.namesLeft(name === "." ? [] : [{ id: name, name }], second * 1000).join("") || ".";
  return [...path].map(alarm).join("");
}

test("leaving a polygon is told once, and wavering on its border not at all", () => {
  equal(alarmsAlong("aaa...."), "....a..");
  equal(alarmsAlong("aaabbb.."), "....a..b");
  equal(alarmsAlong("aaa.a.a"), ".......");
  equal(alarmsAlong(".aa...."), ".......");
});
