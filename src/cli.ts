#!/usr/bin/env node
import { setFlagsFromString } from "node:v8";
import { main } from "./cli/main.ts";
import { OPTIMISE_LATER } from "./code/analysis/v8-flags.ts";

if (process.argv[2] !== "serve") for (const flag of OPTIMISE_LATER) setFlagsFromString(flag);
process.exitCode = await main(process.argv);
