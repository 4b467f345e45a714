import { parseCommandLine, refuse } from "../command-line/parse";

/** Reads `--name value` for each of `defaults`. A number there asks for a whole number. Exits on --help or a fault. */
export function readArguments<Values extends Record<string, number | string>>(usage: string, defaults: Values): Values {
  const options = Object.fromEntries(Object.keys(defaults).map((name) => [name, { type: "string" } as const]));
  const { values, positionals } = parseCommandLine(usage, options);
  if (positionals.length > 0) refuse(usage, `Unexpected argument "${positionals[0]}"`);
  const parsed = Object.entries(values).map(([name, text]) => {
    if (typeof defaults[name] === "string") return [name, text];
    const least = name === "steps" ? 0 : 1;
    if (/^\d+$/.test(String(text)) && Number(text) >= least) return [name, Number(text)];
    return refuse(usage, `--${name} must be a whole number of at least ${least}; got "${text}"`);
  });
  return { ...defaults, ...Object.fromEntries(parsed) };
}
