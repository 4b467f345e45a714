import { typeOf } from "../../kernels/elements";
import { collective } from "../core/collective";
import { copyToSink } from "../core/create";
import { checkSameShape } from "../core/output";
import { blockOf, type Store } from "../core/store";
import { copyTo, transfer } from "../core/transfer";

/** Collective. Gives `out` the elements of `source`. If both store them alike, they land in its memory with no copy between. */
export async function redistributeInto<T>(source: Store<T>, out: Store<T>): Promise<void> {
  const call = "redistribute";
  checkSameShape(call, source.layout, out.layout, "out");
  await collective(call, { reads: [source], writes: [out] }, async (gang) => {
    const block = blockOf(source);
    const { root, layout } = out;
    if (out === root && root !== source.root && typeOf(block.values) === root.type) {
      return transfer(gang, block, { layout, values: root.edit() });
    }
    const { values } = await copyTo(gang, block, layout);
    root.edit();
    const sink = root.sinkOver(call, out.read());
    copyToSink(sink, values);
    out.write(sink.values);
  });
}
