import { collective } from "../../containers/core/collective";
import { Container, storeOf } from "../../containers/core/container";
import { unplaced } from "../../containers/core/create";
import type { Layout } from "../../containers/core/layout";
import { OwnedStore } from "../../containers/core/store";
import { agreeOnKind, transfer } from "../../containers/core/transfer";
import { DArray } from "../../containers/darray";
import { DMatrix } from "../../containers/dmatrix";
import { DTensor } from "../../containers/dtensor";
import { firstElement, inStretches } from "../../containers/files/npy";
import { DVector, hasQueuedChanges } from "../../containers/vector/dvector";
import {
  allocate,
  checkCapacity,
  copyInto,
  type Elements,
  type ElementType,
  span,
  typeOf,
} from "../../kernels/elements";
import { balanced } from "../../partition/contiguous";
import type { Column } from "../files/manifest";
import { readInto, typeOfColumn } from "../files/read-column";
import { ColumnWriter } from "../files/write-column";
import { describeLayout, layoutFrom, type StoredLayout } from "./layouts";
import type { Saver } from "./saver";
import { slabsOf } from "./slabs";

type Dense = Container<unknown, unknown>;

/** The first class that matches counts, so a subclass must come before its base. */
const CLASSES = {
  DVector: [DVector, "array"],
  DArray: [DArray, "array"],
  DMatrix: [DMatrix, "matrix"],
  DTensor: [DTensor, "tensor"],
} as const;

interface Fields {
  class: keyof typeof CLASSES;
  shape: readonly number[];
  /** Whether it was made with no `type`, and so takes any value. */
  untyped: boolean;
  layout: StoredLayout;
  values: Column;
}

/** Yields each slab with its layout in the files, and a buffer for that layout, which all slabs reuse. */
function* stagesOf(whole: Layout, type: ElementType) {
  let buffer: Elements<unknown> | undefined;
  for (const slab of slabsOf(whole)) {
    const layout = slab.layout.inRankOrder();
    if (buffer === undefined || buffer.length < layout.localSize) buffer = allocate(type, layout.localSize);
    yield {
      slab,
      staged: { layout, values: span(buffer, 0, layout.localSize) },
      start: slab.first + firstElement(layout),
    };
  }
}

/** Arrays, vectors, matrices and tensors: one column of all elements, in row-major order. */
export const dense: Saver<Dense, Fields> = {
  holds: (value) => value instanceof Container,

  objection(container, containers) {
    if (container instanceof DVector && hasQueuedChanges(container)) return "it has queued changes; flush it first";
    const { root } = storeOf(container);
    if (containers.some((other) => other !== container && other instanceof Container && storeOf(other).root === root)) {
      return "it shares its elements with a view in the same state; save the container, and make the view again";
    }
    return undefined;
  },

  save(container, to) {
    const store = storeOf(container);
    return collective("checkpoints.save", { reads: [store] }, async (gang, team) => {
      const name = (Object.keys(CLASSES) as Fields["class"][]).find((each) => container instanceof CLASSES[each][0])!;
      const { layout, values } = await agreeOnKind(gang, { layout: store.layout, values: store.read() });
      using writer = new ColumnWriter(team, to, "values", typeOf(values));
      if (layout.replicated) {
        const { start, end } = balanced(layout.size, team.size).domain(team.rank);
        writer.append(span(values, start, end));
      } else if (inStretches(layout) === layout) writer.append(values, firstElement(layout));
      else {
        for (const { slab, staged, start } of stagesOf(layout, typeOf(values))) {
          await transfer(gang, { layout: slab.layout, values: span(values, slab.from, slab.to) }, staged);
          writer.append(staged.values, start);
        }
      }
      return {
        class: name,
        shape: layout.lengths,
        untyped: store.root.part.untyped,
        layout: describeLayout(team.parent, CLASSES[name][1], layout),
        values: await writer.finish(),
      };
    });
  },

  async restore(part, { gang, folder, hasSameSize }) {
    const [Class, family] = CLASSES[part.class];
    const type = typeOfColumn(part.values);
    const store = OwnedStore.pending<unknown>(gang, unplaced(gang));
    await collective("checkpoints.restore", { reads: [], writes: [store] }, async (members) => {
      const layout = layoutFrom(gang, family, part.shape, part.layout, hasSameSize);
      checkCapacity(type, layout.largestSize);
      const values = allocate(type, layout.localSize);
      if (inStretches(layout) === layout) readInto(folder, part.values, firstElement(layout), values);
      else {
        for (const { slab, staged, start } of stagesOf(layout, type)) {
          readInto(folder, part.values, start, staged.values);
          const own = span(values, slab.from, slab.to);
          await transfer(members, staged, { layout: slab.layout, values: own });
          if (Array.isArray(own) && own !== values) copyInto(values, own, slab.from);
        }
      }
      store.adopt(values, layout);
      store.part.untyped = part.untyped;
    });
    return Reflect.construct(Class, [store]);
  },
};
