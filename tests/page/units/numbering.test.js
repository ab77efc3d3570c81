import { equal, load, test } from "./support.js";

const { nextMeasuredName } = await load("numbering.js");

const marks = (...names) => names.map((name) => ({ name }));
const measured = (name, check) => ({ name, measurement: { check } });

test("a measured point follows the last one, past checks and names in use", () => {
  equal(nextMeasuredName([]), "1");
  equal(nextMeasuredName([measured("900"), measured("A-009"), measured("80", {})]), "A-010");
  equal(nextMeasuredName([measured("101"), ...marks("102", "103")]), "104");
  equal(nextMeasuredName([measured("oak")]), "1");
});
