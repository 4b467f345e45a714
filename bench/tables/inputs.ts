import { closeSync, openSync, writeSync } from "node:fs";
import { seededRandom } from "../../actors/base/random";
import { cached } from "../harness";

const WORDS = "prompt late gift bulk repeat fragile online store refund spare urgent trial boxed loose paid open".split(
  " ",
);
const SEGMENTS = ["consumer", "business", "government", "education", "health", "retail", "travel", "other"];

/** `newLine` takes a stream of random integers, each below its argument, and gives a function from a row to its line. */
function table(
  name: string,
  header: string,
  rows: number,
  newLine: (below: (n: number) => number) => (row: number) => string,
) {
  return cached(`${name}-${rows}.csv`, (path) => {
    const random = seededRandom(Bun.hash.crc32(name));
    const line = newLine((n) => Math.floor(n * random()));
    const descriptor = openSync(path, "w");
    writeSync(descriptor, `${header}\n`);
    for (let from = 0; from < rows; from += 10_000) {
      let text = "";
      for (let row = from; row < Math.min(rows, from + 10_000); row++) text += `${line(row)}\n`;
      writeSync(descriptor, text);
    }
    closeSync(descriptor);
  });
}

const DAYS = Array.from({ length: 1461 }, (_, day) => new Date(Date.UTC(2021, 0, 1 + day)).toISOString().slice(0, 10));

/** `skewed`: half of all sales are one customer's. `long`: regions and products have names of 60 and 120 bytes. */
export function sales(rows: number, customers: number, variant: "plain" | "skewed" | "long" = "plain") {
  const names = (stem: string, length: number) => {
    const prefix = variant === "long" ? `${stem} of `.padEnd(length - 3, "a rather long name ") : stem[0];
    return Array.from({ length: 100 }, (_, i) => `${prefix}${i}`);
  };
  const [regions, products] = [names("region", 60), names("product", 120)];
  return table(`sales-${variant}`, "region,product,customer,quantity,price,day,note", rows, (below) => () => {
    const customer = variant === "skewed" && below(2) === 0 ? 7 : below(customers);
    const note = `${WORDS[below(16)]} ${below(100_000)}`;
    const amounts = `${1 + below(20)},${(1 + below(100_000)) / 100}`;
    return `${regions[below(100)]},${products[below(100)]},${customer},${amounts},${DAYS[below(DAYS.length)]},${note}`;
  });
}

/** Every customer once, in no order. */
export function customers(count: number) {
  return table(
    "customers",
    "customer,segment",
    count,
    (below) => (row) => `${(row * 7919 + 13) % count},${SEGMENTS[below(8)]}`,
  );
}

/** Another shape: quoted text with commas, CRLF, timestamps, 64-bit ids, booleans and missing numbers. */
export function requests(rows: number) {
  return table("requests", "id,at,path,agent,status,cached,millis,bytes\r", rows, (below) => (row) => {
    const at = new Date(1.7e12 + 250 * row + below(250)).toISOString();
    const id = `${1e8 + below(8e8)}${1e8 + below(9e8)}`;
    const path = `/${WORDS[below(16)]}/${WORDS[below(16)]}/${below(1 + below(400))}`;
    const agent = `"Mozilla/5.0 (KHTML, like Gecko) ${WORDS[below(16)]}/${below(120)}"`;
    const millis = below(20) === 0 ? "" : below(1e6) / 1000;
    return `${id},${at},${path},${agent},${below(10) === 0 ? 404 : 200},${below(3) === 0},${millis},${below(1e6)}\r`;
  });
}
