import { testProperties } from "./properties";

testProperties(24, 1);
