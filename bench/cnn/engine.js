// Folsom Lab's engine, through the worker of the built site, and the reference networks to run on it.
const LOADER = "../site/folsom-cnn-worker_loader.js";

/**
 * A reference network: its ONNX bytes, the shape of one image, and ONNX Runtime's outputs for `fixedBatch(dims, 3)`.
 * @param {string} name
 */
export async function reference(name) {
  const table = await (await fetch("../zoo/expected.csv")).text();
  const [, shape, ...outputs] =
    table
      .split("\n")
      .find((line) => line.startsWith(`${name},`))
      ?.split(",") ?? [];
  const packed = await (await fetch(`../zoo/${name}.onnx.gz`)).blob();
  const blob = await new Response(packed.stream().pipeThrough(new DecompressionStream("gzip"))).blob();
  return { name, blob, dims: shape.split("x").map(Number), expected: outputs.map(Number) };
}

/**
 * The input of the reference outputs, continued to any number of images.
 * @param {number[]} dims
 * @param {number} images
 */
export function fixedBatch(dims, images) {
  const length = dims.reduce((product, side) => product * side);
  const gain = (/** @type {number} */ at) => ((Math.floor(at / length) % 3) + 1) / 3;
  return Float32Array.from(
    { length: length * images },
    (_, at) => ((Math.imul(at, 2654435761) >>> 0) / 2 ** 32) * gain(at),
  );
}

/** Starts a new worker. */
async function connect() {
  const build = /!== "(\w+)"/.exec(await (await fetch(LOADER)).text())?.[1];
  const worker = new Worker(`${LOADER}?v=${build}`);
  /** @returns {Promise<any>} */
  const hear = () =>
    new Promise((heard, failed) => {
      worker.onmessage = ({ data }) => heard(data);
      worker.onerror = (event) => failed(new Error(event.message));
    });
  const ask = async (/** @type {object} */ request) => {
    worker.postMessage(request);
    const reply = await hear();
    if (!reply[0].Answer?.Ok) throw new Error(reply[0].Answer?.Err ?? reply);
    return reply[0].Answer.Ok;
  };
  await hear();
  return { worker, ask };
}

/**
 * The milliseconds of each of some training steps on a batch of noise.
 * @param {string} architecture
 * @param {number} batch
 * @param {number} steps
 * @param {"Cpu" | "Gpu"} backend
 */
export async function exercise(architecture, batch, steps, backend) {
  const { worker, ask } = await connect();
  const { Trained } = await ask({ Train: { Exercise: { architecture, batch, steps, backend } } });
  worker.terminate();
  return Trained.Exercised;
}

/**
 * Loads a network into a new worker.
 * @param {{ name: string, blob: Blob, dims: number[] }} network
 * @param {"Auto" | "Cpu" | "Gpu"} backend
 */
export async function start({ name, blob, dims }, backend) {
  const { worker, ask } = await connect();
  await ask({ Load: { file: { name, blob }, dims, backend } });
  return {
    /** @returns {Promise<{ outputs: Float32Array, device: string }>} */
    async run(/** @type {Float32Array} */ input) {
      const { Computed } = await ask({ Infer: new Uint8Array(input.buffer) });
      return { outputs: new Float32Array(Computed.numbers.buffer), device: Computed.device.phrase };
    },
    stop: () => worker.terminate(),
  };
}

/** @param {ArrayLike<number>} ours @param {ArrayLike<number>} theirs */
export function largestDifference(ours, theirs) {
  return Math.max(...Array.from(theirs, (value, at) => Math.abs(value - ours[at])));
}

/**
 * Runs a reference network, and tells where it ran and how far it is from the expected outputs.
 * @param {string} name
 * @param {"Auto" | "Cpu" | "Gpu"} backend
 */
export async function check(name, backend) {
  const network = await reference(name);
  const engine = await start(network, backend);
  const { outputs, device } = await engine.run(fixedBatch(network.dims, 3));
  engine.stop();
  return { device, difference: largestDifference(outputs, network.expected) };
}
