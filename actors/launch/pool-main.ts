/** The program of a pool's processes. */
import "./entry";
import { serveAsPoolLocation } from "./pool-location";

await serveAsPoolLocation();
