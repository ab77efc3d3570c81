import { equal, load, rounded, test } from "./support.js";

const { between, clearSpot, steadyTurn } = await load("following.js");

const DEGREE = Math.PI / 180;

test("the marker leaves its usual spot only as far as it must", () => {
  const spot = (...boxes) => clearSpot([200, 200], [400, 400], boxes, 30);
  equal(spot([0, 0, 400, 100]), [200, 200]);
  equal(spot([0, 0, 400, 250]), [200, 280]);
  equal(spot([0, 190, 400, 400]), [200, 160]);
  equal(spot([0, 0, 260, 400], [300, 180, 400, 400]), [290, 150]);
  equal(spot([0, 0, 400, 390]), [200, 200]);
});

test("a course that wavers by under two degrees does not turn the map, even about north", () => {
  const turns = [1.9, 358.1, 2.1, 357.9].map((course) => steadyTurn(course, 0) / DEGREE);
  equal(rounded(turns), [0, 0, 2.1, 357.9]);
  equal(rounded([steadyTurn(1) / DEGREE]), [1]);
});

test("a glide goes straight, and turns the short way round", () => {
  const west = { point: [0, 40], turn: 350 * DEGREE };
  const east = { point: [8, 0], turn: 10 * DEGREE };
  const figures = ({ point, turn }) => rounded([...point, (turn / DEGREE + 360) % 360]);
  equal(figures(between(west, east, 0.25)), [2, 30, 355]);
  equal(figures(between(east, west, 0.25)), [6, 10, 5]);
  equal(figures(between(west, east, 1)), [8, 0, 10]);
});
