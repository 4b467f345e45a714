// Random functions of the subset, as text, and the properties that compare them compiled and called.
import { expect } from "bun:test";
import fc from "fast-check";
import { kernel } from "paragang/kernel";

const AWKWARD = [
  ...[
    0, -0, 1, -1, 2, 3, 7, -8, 31, 32, 33, 255, 256, 0.5, -0.5, 1.5, 2.5, -2.5, 0.49999999999999994, 254.5, 0.1, -0.3,
  ],
  ...[2 ** 31 - 1, 2 ** 31, -(2 ** 31), 2 ** 32, 2 ** 32 + 5, 2 ** 52 + 1, 2 ** 53, -(2 ** 63), 2 ** 64 + 4096, 1e300],
  ...[5e-324, -1e-320, 65520, Number.NaN, Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY],
];
const TYPES = [
  Float64Array,
  Float32Array,
  Int32Array,
  Uint32Array,
  Int16Array,
  Uint16Array,
  Int8Array,
  Uint8Array,
  Uint8ClampedArray,
];

const pick = (words: string) => fc.constantFrom(...words.split(" "));
const spell = (value: number) => `(${Object.is(value, -0) ? "-0" : value})`;

/** Text with an arbitrary in each gap. */
const text = (parts: TemplateStringsArray, ...gaps: fc.Arbitrary<unknown>[]) =>
  fc.tuple(...gaps).map((values) => String.raw({ raw: parts }, ...values));

const arithmetic = pick("+ + - - * * / % % & | ^ << >> >>>");
const variable = pick("p q r");
const nested = (id: string, maxDepth: number, ...choices) =>
  fc.oneof({ depthIdentifier: id, maxDepth, depthSize: "large" }, ...choices);

/** `x` is any double, `m` an int32, `b` a byte, `i` the index, and `table` has eight int16. */
const { body } = fc.letrec((tie) => {
  const [number, test, statements] = [tie("number"), tie("test"), tie("statements")];
  return {
    number: nested(
      "expression",
      4,
      fc.oneof(
        pick("x m m b b i i p q r"),
        fc.constantFrom(...AWKWARD).map(spell),
        fc.integer({ min: -3, max: 9 }).map(spell),
      ),
      { weight: 5, arbitrary: text`(${number} ${arithmetic} ${number})` },
      text`(${pick("- + ~")} ${number})`,
      text`Math.${pick("abs floor ceil trunc round sign sqrt fround clz32")}(${number})`,
      text`Math.${pick("min max imul")}(${number}, ${number})`,
      text`(${test} ? ${number} : ${number})`,
      text`(${number} ${pick("&& ||")} ${number})`,
      fc.oneof(text`table[${number} & 7]`, text`(+${test})`, text`(${number} ** ${pick("0 1 2 3")})`),
      fc.oneof(text`(${variable} = ${number})`, text`(${variable}${pick("++ --")})`),
    ),
    test: nested(
      "test",
      2,
      text`(${pick("x m b i p")} ${pick("< <= > >= === !== == !=")} ${pick("0 3 q r b")})`,
      text`(${number} ${pick("< <= > >= === !==")} ${number})`,
      text`(!${number})`,
      text`Number.${pick("isNaN isFinite isInteger")}(${number})`,
      text`(${test} ${pick("&& ||")} ${test})`,
    ),
    statement: nested(
      "statement",
      2,
      text`${variable} ${fc.oneof(arithmetic, pick("&& ||"), fc.constant(""))}= ${number};`,
      text`if (${test}) { ${statements} } else { ${statements} }`,
      text`if (${test}) return ${number};`,
      text`for (let i = ${pick("0 -2 -0 0.5 b%3")}; i ${pick("< <=")} ${pick("4 2.5 b%5 m%6")}; i += ${pick("1 2 0.5")}) { ${statements} }`,
      text`for (let i = 3; i ${pick("> >=")} m % 3; i--) { if (${test}) ${pick("break continue")}; ${statements} }`,
      text`{ let n = 0; ${pick("while(n<3) for(;n<2;)")} { n++; ${statements} } }`,
      text`{ let n = 0; do { if (${test}) continue; ${statements} } while (++n < 3); }`,
    ),
    statements: fc.array(tie("statement"), { maxLength: 3 }).map((list) => list.join(" ")),
    body: text`{ let p = ${pick("x m b 0")}, q = ${pick("m i 1")}, r = ${pick("b -1 x")}; ${statements} return ${number}; }`,
  };
});

const minifier = new Bun.Transpiler({ minify: true });

/** Evaluates the text of a function, as it is or as a minifier leaves it. */
function define(source: string, minified: boolean) {
  const code = `made.f = ${source};`;
  const made = {};
  new Function("made", minified ? minifier.transformSync(code) : code)(made);
  return made.f;
}

const FUNCTIONS_PER_RUN = 12;
const POINTS = 4 * AWKWARD.length;

/** One compilation serves many functions, each in a loop of its own that stores into an array of a random type. */
export const sameBits = fc.property(
  fc.array(body, { minLength: FUNCTIONS_PER_RUN, maxLength: FUNCTIONS_PER_RUN }),
  fc.constantFrom(...TYPES),
  fc.boolean(),
  (bodies, Type, minified) => {
    const names = bodies.map((_, k) => `f${k}`);
    const helpers = bodies.map((code) => define(`(x, m, b, i, table) => ${code}`, minified));
    const loops = names.map(
      (name, k) => `for (let i = 0; i < ${POINTS}; i++) {
        const value = ${name}(xs[i], ms[i], bs[i], i, table);
        wide[${k * POINTS} + i] = value; narrow[${k * POINTS} + i] = value; }`,
    );
    const source = `return [(wide, narrow, xs, ms, bs, table) => { ${loops.join("\n")} }, () => [${names}]]`;
    const [all, uses] = new Function(...names, source)(...helpers);
    const column = (Kind, stride) =>
      Kind.from({ length: POINTS }, (_, k) => AWKWARD[(k * stride + (k >> 5)) % AWKWARD.length]);
    const inputs = [
      column(Float64Array, 1),
      column(Int32Array, 3),
      column(Uint8Array, 5),
      Int16Array.of(0, 1, -1, 9, -32768, 32767, 2, 64),
    ];
    const [got, wanted] = [kernel(all, { uses }), all].map((f) => {
      const outputs = [Float64Array, Type].map((Kind) => new Kind(FUNCTIONS_PER_RUN * POINTS));
      f(...outputs, ...inputs);
      return outputs;
    });
    for (const [which, output] of got.entries()) {
      const at = output.findIndex((value, k) => !Object.is(value, wanted[which][k]));
      const point = inputs.slice(0, 3).map((values) => spell(values[at % POINTS]));
      expect(output[at], `${helpers[Math.floor(at / POINTS)]} at ${point}, ${at % POINTS}`).toBe(wanted[which][at]);
    }
  },
);

const index = pick("i i i+1 i-1 2*i i*n+j j*n+i j+k n-1-i i+k k i>>1 i%n (i+j)%n -i+n i*i ids[j] i/2");
const loopOverArrays = text`(out, a, ids, from, to, step, n) => {
  let total = 0;
  for (let j = 0; j < ${pick("1 3 n")}; j++) {
    const k = ${pick("j j*n j*step n/2 from 0")};
    for (let i = ${pick("from;i<to;i++ from;i<=to;i+=step to;i>from;i-- to-1;i>=from;i-=step 0;i<ids[j];i++ 0;i<to/2;i++")}) {
      ${pick("if(i===5)break; if(i===2)continue; ; ; ;")}
      ${pick("if(i>0) if(a[0]<0) ; ;")} out[${index}] ${pick("= +=")} a[${index}] + i;
      total += a[${index}];
    }
  }
  return total;
}`;

/** An array that throws where a kernel must. */
const strictly = (array) =>
  new Proxy(array, {
    get: (_, key) => array[key] ?? fail(),
    set: (_, key, value) => (array[key] === undefined ? fail() : Reflect.set(array, key, value)),
  });

function fail(): never {
  throw new Error("is no index");
}

const small = fc.oneof({ weight: 12, arbitrary: fc.integer({ min: 1, max: 7 }) }, fc.constantFrom(0, -1, 40));

/** A loop stores the same values, and stops at the same access outside an array, whichever of its versions runs. */
export const sameAccesses = (fractions: boolean) =>
  fc.property(
    loopOverArrays,
    fc.array(
      fc.tuple(
        small,
        fractions ? fc.oneof(small, fc.constant(4.5)) : small,
        fc.integer({ min: 1, max: 3 }),
        fc.integer({ min: 1, max: 8 }),
      ),
      { minLength: 30, maxLength: 30 },
    ),
    fc.boolean(),
    (source, calls, overlapping) => {
      const plain = define(source, false);
      const compiled = kernel(plain);
      for (const numbers of calls) {
        const [got, wanted] = [compiled, plain].map((f) => {
          const memory = Float64Array.from({ length: 80 }, (_, k) => k / 4);
          const arrays = [
            memory.subarray(0, 40),
            memory.subarray(overlapping ? 1 : 40),
            Int32Array.of(3, 0, 9, 39, 1, 2, 40),
          ];
          try {
            return [f(...(f === plain ? arrays.map(strictly) : arrays), ...numbers), memory];
          } catch (error) {
            return [error.message.includes("is no index") || error.message, memory];
          }
        });
        expect(got, `${source} on ${numbers}`).toEqual(wanted);
      }
    },
  );
