import { join } from "node:path";
import { show } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import type { Gang } from "../../actors/gang/gang";
import { encodeStored } from "../../actors/store/encode";
import { StorageError } from "../../actors/store/errors";
import type { Team } from "../../actors/team/team";
import type { Part } from "./files/manifest";
import { differs } from "./savers/differs";
import { kindOf, saverOf } from "./savers/kinds";

/** A state taken apart: its plain values encoded, and its containers listed. */
export interface Contents {
  readonly bytes: Uint8Array;
  readonly containers: readonly object[];
  readonly parts: readonly Part[];
}

const refusal = (path: string, reason: string) => new StorageError("value", `cannot store ${path}: ${reason}`);

function takeApart(state: unknown): Contents {
  const containers: object[] = [];
  const parts: Part[] = [];
  const bytes = encodeStored(state, "", (value, pathOf) => {
    const kind = kindOf(value);
    if (kind === undefined && "ranksOf" in value && "gang" in value) {
      throw refusal(pathOf(), "it is a DNested, whose gangs cannot be made again on another number of locations");
    }
    if (kind === undefined) return undefined;
    parts.push({ kind, path: pathOf() });
    return containers.push(value) - 1;
  });
  return { bytes, containers, parts };
}

const digestOf = ({ bytes, parts }: Contents) => `${Bun.hash(bytes)} ${parts.map(({ kind }) => kind)}`;

/** Collective, and the call's first vote. Refuses a state that would not come back equal on every location. */
export async function agreeOnContents(team: Team, state: unknown): Promise<Contents> {
  if (typeof state !== "object" || state === null || kindOf(state) !== undefined) {
    throw new ArgumentError(`${team.call}: the state must be an object, such as { step, plate }; got ${show(state)}`);
  }
  const contents = takeApart(state);
  const { containers, parts } = contents;
  for (const [index, container] of containers.entries()) {
    const { kind, path } = parts[index]!;
    const gang = Reflect.get(container, "gang") ?? team.parent;
    const objection =
      gang === team.parent
        ? saverOf(kind).objection?.(container, containers)
        : "it belongs to another gang than the checkpoints do";
    if (objection !== undefined) throw refusal(path, objection);
  }
  if ((await team.agree<string | null>(digestOf(contents), (some, other) => (some === other ? some : null))) !== null) {
    return contents;
  }
  // Only now is it worth finding the field that differs.
  team.alike(Object.keys(state).join(), differs("the state's list of fields"));
  await team.meet();
  for (const [key, value] of Object.entries(state)) team.alike(digestOf(takeApart([value])), differs(key));
  team.alike(digestOf(contents), differs("the state"));
  await team.meet();
  return contents;
}

/** Collective. Writes each container's files into a draft, and gives the manifest's parts. */
export async function saveParts(gang: Gang, root: string, draft: string, contents: Contents): Promise<Part[]> {
  const { containers, parts } = contents;
  const saved: Part[] = [];
  for (const [index, { kind, path }] of parts.entries()) {
    const prefix = `${index}-${path.replace(/\W+/g, "_").slice(0, 40)}`;
    const to = { folder: join(root, draft), prefix, path, containers };
    saved.push({ kind, path, ...(await saverOf(kind).save(containers[index]!, to, gang)) });
  }
  return saved;
}
