import { readdirSync, readFileSync } from "node:fs";
import { equal, inPolish, load, ok, SOURCES, test } from "./support.js";

const { t, WORDS } = await load("words.js");
const folders = readdirSync(SOURCES).filter((name) => !name.includes("."));
for (const folder of folders) {
  if (readdirSync(new URL(folder, SOURCES)).includes("words.js")) await load(`${folder}/words.js`);
}

test("values go into either language as plain text", () => {
  equal(t("toGo", "$& {0}"), "$& {0} to go");
  equal(
    inPolish(() => t("epochsDone", "P", 0, 30)),
    "P: epoka 0 z 30",
  );
});

test("a key without words stands for itself", () => {
  equal(
    ["a_new_flag", "constructor"].map((key) => t(key)),
    ["a_new_flag", "constructor"],
  );
});

test("English and Polish take the same values", () => {
  const places = (text) => [...new Set(text.match(/\{\d\}/g))].sort();
  for (const [key, [english, polish]] of Object.entries(WORDS)) {
    ok(english && polish, key);
    equal(places(polish), places(english), key);
  }
});

test("all that the page's markup names has words", () => {
  const markup = readFileSync(new URL("../index.html", SOURCES), "utf8");
  const keys = [...markup.matchAll(/data-(?:text|label|title)="(\w+)"/g)].map(([, key]) => key);
  ok(keys.length);
  equal(
    keys.filter((key) => !(key in WORDS)),
    [],
  );
});
