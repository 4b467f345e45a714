// The loops that gather the values which other locations have ghosts of. JavaScript runs fastest with one for each type.

function pickFlags(values: Uint8Array, positions: Int32Array, picked: Uint8Array, count: number): void {
  for (let i = 0; i < count; i++) picked[i] = values[positions[i]!]!;
}

function pickIntegers(values: Int32Array, positions: Int32Array, picked: Int32Array, count: number): void {
  for (let i = 0; i < count; i++) picked[i] = values[positions[i]!]!;
}

function pickNumbers(values: Float64Array, positions: Int32Array, picked: Float64Array, count: number): void {
  for (let i = 0; i < count; i++) picked[i] = values[positions[i]!]!;
}

export const IN_JAVASCRIPT = { pickFlags, pickIntegers, pickNumbers };

const pickFor = (name: string, type: string) => `
void ${name}(const ${type} *values, const i32 *positions, ${type} *picked, i32 count) {
  for (i64 i = 0; i < count; i++) picked[i] = values[positions[i]];
}
`;

export const IN_C = pickFor("pickFlags", "u8") + pickFor("pickIntegers", "i32") + pickFor("pickNumbers", "double");
