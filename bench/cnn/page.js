// Times each network in Folsom Lab's engine and in onnxruntime-web.
import { fixedBatch, largestDifference, reference, start } from "./engine.js";

const NETWORKS = ["resnet18", "resnet50", "solarnet"];
const PEER = "./node_modules/onnxruntime-web/dist";
/** Rounds go on for this long, in milliseconds, and then until there are three, unless that takes too long. */
const DURATION = 6000;
const TOO_LONG = 60_000;

/** @returns {any} */
const element = (/** @type {string} */ id) => document.getElementById(id);
const median = (/** @type {number[]} */ times) => times.toSorted((a, b) => a - b)[times.length >> 1];

/** @param {Blob} blob @param {number[]} shape @param {"Cpu" | "Gpu"} backend */
async function startPeer(blob, shape, backend) {
  const ort = await import(`${PEER}/ort.${backend === "Gpu" ? "webgpu" : "wasm"}.min.mjs`);
  ort.env.wasm.numThreads = 1;
  ort.env.webgpu.powerPreference = "high-performance";
  const executionProviders = [backend === "Gpu" ? "webgpu" : "wasm"];
  const session = await ort.InferenceSession.create(await blob.arrayBuffer(), { executionProviders });
  return {
    async run(/** @type {Float32Array} */ input) {
      return { outputs: (await session.run({ image: new ort.Tensor("float32", input, shape) })).y.data };
    },
    stop: () => session.release(),
  };
}

/** @param {string} name @param {"Cpu" | "Gpu"} backend @param {number} batch */
async function compare(name, backend, batch) {
  const network = await reference(name);
  const input = fixedBatch(network.dims, batch);
  const ours = await start(network, backend);
  const engines = [ours, await startPeer(network.blob, [batch, ...network.dims], backend)];
  const difference = largestDifference((await ours.run(input)).outputs, (await engines[1].run(input)).outputs);
  /** @type {number[][]} */
  const times = [[], []];
  const began = performance.now();
  while (performance.now() - began < (times[0].length < 3 ? TOO_LONG : DURATION)) {
    for (const [at, engine] of engines.entries()) {
      const started = performance.now();
      const result = await engine.run(input);
      times[at].push(performance.now() - started);
      if ("device" in result && result.device.includes("because")) throw new Error(`ours ran on ${result.device}`);
    }
  }
  for (const engine of engines) await engine.stop();
  const [own, peer] = times.map(median);
  const place = backend === "Gpu" ? "WebGPU" : "CPU";
  return [name, place, batch, own.toFixed(1), peer.toFixed(1), (peer / own).toFixed(2), difference.toExponential(0)];
}

for (const backend of /** @type {const} */ (["Gpu", "Cpu"])) {
  element(backend).addEventListener("click", async () => {
    try {
      for (const name of new URLSearchParams(location.search).get("networks")?.split(",") ?? NETWORKS) {
        element("status").textContent = `Timing ${name}…`;
        const cells = await compare(name, backend, element("batch").valueAsNumber);
        const row = element("rows").insertRow();
        for (const cell of cells) row.insertCell().textContent = cell;
      }
      element("status").textContent = "Done.";
    } catch (error) {
      element("status").textContent = `Failed: ${error}`;
    }
  });
}

const adapter = await /** @type {any} */ (navigator).gpu?.requestAdapter({ powerPreference: "high-performance" });
const { vendor, architecture, isFallbackAdapter } = adapter?.info ?? {};
const caveat = isFallbackAdapter ? " It is software, so its times say little about a real GPU." : "";
element("adapter").textContent = adapter
  ? `The adapter is ${vendor} ${architecture}.${caveat}`
  : "There is no WebGPU adapter.";
