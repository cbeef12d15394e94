// Loaded into the server and its runner. On SIGUSR2 it collects the garbage and logs what is left.
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

process.on("SIGUSR2", () => {
  setFlagsFromString("--expose-gc");
  runInNewContext("gc")();
  const { heapUsed, heapTotal } = process.memoryUsage();
  console.log(JSON.stringify({ msg: "Heap", pid: process.pid, heapUsed, heapTotal }));
});
