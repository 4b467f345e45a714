export { pack, packPrimitives } from "../../formats/columns";
