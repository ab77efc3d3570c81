import { equal, inPolish, load, test } from "./support.js";

const format = await load("format.js");
const { angle, bearing, coordinates, distance, duration, number } = format;

test("numbers keep their sign, and only long ones are grouped", () => {
  equal(
    [1234.5, -1234.5, 12345, -5751108.983, -0.004, NaN, undefined].map((n) => number(n, 2)),
    ["1234.50", "−1234.50", "12\u202f345.00", "−5\u202f751\u202f108.98", "0.00", "—", "—"],
  );
  equal(
    inPolish(() => number(-12345.678, 1)),
    "−12\u202f345,7",
  );
});

test("a distance changes its unit and decimals where rounding would show too many digits", () => {
  equal([0, 9.94, 9.96, 999.4, 999.6, 9994, 9996, 99940, 99960].map(distance), [
    "0.0 m",
    "9.9 m",
    "10 m",
    "999 m",
    "1.00 km",
    "9.99 km",
    "10.0 km",
    "99.9 km",
    "100 km",
  ]);
});

test("a bearing has three digits, and is never 360", () => {
  equal([0, 4.6, 90, 180, 270.4, 359.4, 359.6, null].map(bearing), [
    "000°",
    "005°",
    "090°",
    "180°",
    "270°",
    "359°",
    "000°",
    "—",
  ]);
});

test("an age is rounded down", () => {
  equal([0.9, 119.9, 120, 7199, 7200].map(duration), ["0 s", "119 s", "2 min", "119 min", "2 h"]);
});

test("angles in all four hemispheres, with seconds that carry", () => {
  equal(angle(52.1125, "north", 0), "52°06′45″N");
  equal(angle(-0.5025, "north", 2), "0°30′09.00″S");
  equal(angle(19.9999999, "east", 2), "20°00′00.00″E");
  equal(
    inPolish(() => angle(-179.00125, "east", 4)),
    "179°00′04,5000″W",
  );
});

test("a reading has north first", () => {
  const grid = { kind: "grid", label: "2000/7", north: 5751108.983, east: -7882.304 };
  equal(coordinates(grid), ["5\u202f751\u202f109", "−7882"]);
  equal(coordinates(grid, true), ["5\u202f751\u202f108.98", "−7882.30"]);
  equal(format.inOneLine(grid), "2000\u00a0zone\u00a07: X\u00a05\u202f751\u202f109 Y\u00a0−7882");
  const degrees = { kind: "geographic", north: -33.5, east: 151.25 };
  equal(coordinates(degrees), ["33°30′00.00″S", "151°15′00.00″E"]);
  equal(coordinates(degrees, true), ["33°30′00.0000″S", "151°15′00.0000″E"]);
  equal(coordinates({ kind: "mgrs", text: "34UCC1234567890" }), ["34U CC", "12345 67890"]);
  equal(coordinates({ kind: "mgrs", text: "4QFJ0000100002" }), ["4Q FJ", "00001 00002"]);
});

test("systems and their axes are named", () => {
  equal(["wgs84", "1965/4", "utm/34s", "town"].map(format.systemName), [
    "WGS-84",
    "1965 zone 4",
    "UTM zone 34 south",
    "town",
  ]);
  equal(
    inPolish(() => format.axisNames("grid")),
    ["X (północ)", "Y (wschód)"],
  );
  equal(format.axisNames("geographic"), ["Latitude", "Longitude"]);
});
