export * from "../../formats/columns";
