import { parseArgs } from "node:util";

/** Reads `--name value` for each of `defaults`. A number there asks for a whole number. Exits on --help or a fault. */
export function readArguments<Values extends Record<string, number | string>>(usage: string, defaults: Values): Values {
  const options = Object.fromEntries(Object.keys(defaults).map((name) => [name, { type: "string" } as const]));
  try {
    const { help, ...given } = parseArgs({ options: { ...options, help: { type: "boolean" } } }).values;
    if (help) {
      console.log(usage);
      process.exit(0);
    }
    const parsed = Object.entries(given).map(([name, text]) => {
      if (typeof defaults[name] === "string") return [name, text];
      const least = name === "steps" ? 0 : 1;
      if (/^\d+$/.test(String(text)) && Number(text) >= least) return [name, Number(text)];
      throw new Error(`--${name} must be a whole number of at least ${least}; got "${text}"`);
    });
    return { ...defaults, ...Object.fromEntries(parsed) };
  } catch (error) {
    console.error(`${(error as Error).message}\n\n${usage}`);
    process.exit(2);
  }
}
