import { equal, inPolish, load, rounded, test } from "./support.js";

await load("survey/words.js");
const { layOut } = await load("survey/dial.js");
const guidance = await load("survey/guidance.js");

const ways = (miss, decimals = 2) =>
  ["north", "east", "up"].map((axis) => guidance.wayAlong(miss, axis, decimals).join(" "));

test("the way to go is opposite to the miss", () => {
  const miss = { north: 1.5, east: 0.25, up: 0.07 };
  const opposite = { north: -1.5, east: -0.25, up: -0.07 };
  equal(ways(miss), ["South ↓ 1.50 m", "West ← 25 cm", "Down ▼ 7 cm"]);
  equal(ways(opposite), ["North ↑ 1.50 m", "East → 25 cm", "Up ▲ 7 cm"]);
  equal(
    inPolish(() => ways(miss)),
    ["Południe ↓ 1,50 m", "Zachód ← 25 cm", "W dół ▼ 7 cm"],
  );
  equal(
    inPolish(() => ways(opposite)),
    ["Północ ↑ 1,50 m", "Wschód → 25 cm", "W górę ▲ 7 cm"],
  );
});

test("a miss too small to show has no arrow, and an unknown one no figure", () => {
  const miss = { north: 0.004, east: -0.996, up: 0.4 };
  equal(ways(miss), ["North 0 cm", "East → 1.00 m", "Down ▼ 40 cm"]);
  equal(ways(miss, 1), ["North 0.0 m", "East → 1.0 m", "Down ▼ 0.4 m"]);
  equal(ways(miss, 0), ["North 0 m", "East → 1 m", "Up 0 m"]);
  equal(ways(undefined), ["North —", "East —", "Up —"]);
});

test("the dial has north up and east to the right", () => {
  const { dots } = layOut(
    [
      [0.5, 0],
      [-0.5, 0],
      [0, 0.25],
      [0, -0.25],
      [0.3, -0.4],
    ],
    1,
  );
  equal(
    dots.map(({ cx, cy }) => rounded([cx, cy])),
    [
      [0, -50],
      [0, 50],
      [25, 0],
      [-25, 0],
      [-40, -30],
    ],
  );
});

test("the dial takes the smallest round scale that holds every dot", () => {
  const scaleFor = (...points) => {
    const { scale, perMetre } = layOut(points, 0.1);
    return [scale, perMetre];
  };
  equal(scaleFor(), ["10 cm", 1000]);
  equal(scaleFor([0, 0], [-0.08, -0.08]), ["20 cm", 500]);
  equal(scaleFor([3, -4]), ["5 m", 20]);
  equal(scaleFor([0, 200]), ["200 m", 0.5]);
});

test("a fix gets the decimals that it deserves, and says why not more", () => {
  const judged = (quality, accuracy) => {
    const decimals = guidance.decimalsFor({ quality, accuracy });
    return [decimals, guidance.doubtAbout({ quality, accuracy }, decimals)];
  };
  equal(judged("rtk-fixed", 0.05), [2, ""]);
  equal(judged("rtk-fixed", 0.06), [1, "RTK fixed · Accuracy is only 0.06 m"]);
  equal(judged("rtk-float", 0.01), [1, "RTK float: decimetres only"]);
  equal(judged("rtk-float", 0.51), [0, "RTK float · Accuracy is only 0.51 m"]);
  equal(judged("dgps", 0.01), [0, "No RTK: metres only"]);
  equal(judged(), [0, "No fix"]);
});

test("a height in doubt gets no centimetres", () => {
  const { heightDecimalsFor: decimals } = guidance;
  const fix = { flags: [], accuracy_vertical: 0.1 };
  equal(decimals(fix, { miss: {} }), 2);
  equal(decimals({ ...fix, accuracy_vertical: 0.11 }, { miss: {} }), 1);
  equal(decimals({ flags: ["height_doubtful"] }, { miss: {} }), 1);
  equal(decimals(fix, { miss: {}, is_rounded: true }), 1);
  equal(decimals(fix, { miss: { up_rests_on_egm96: true } }), 1);
});

test("noise at a limit does not make the dial or its verdict flicker", () => {
  const walk = (step, distances) => {
    let isWithin = false;
    return distances.map((metres) => {
      isWithin = step(isWithin, metres);
      return Number(isWithin);
    });
  };
  const closeUp = (quality) => (was, metres) => guidance.isWithinCloseUp(was, metres, { quality });
  equal(walk(closeUp("rtk-float"), [NaN, 10.1, 10, 15, NaN, 15.1, 12]), [0, 0, 1, 1, 1, 0, 0]);
  equal(walk(closeUp("gps"), [1]), [0]);
  const misses = [0.031, 0.03, 0.06, 0.061, 0.04, 0, NaN];
  equal(walk(guidance.isWithinTolerance, misses), [0, 1, 1, 0, 0, 1, 0]);
});
