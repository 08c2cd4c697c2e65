// The same networks, loss and optimiser in jax-js, compiled as one step. Its arrays are used up unless `.ref` is taken.
import * as jax from "./node_modules/@jax-js/jax/dist/index.js";

const { numpy: np, lax, nn, tree } = jax;
const SIDE = 64;
const RATE = 2e-5;

/** @param {number[]} shape @param {number} bound */
function uniform(shape, bound) {
  const length = shape.reduce((product, side) => product * side);
  return np.array(Float32Array.from({ length }, () => bound * (2 * Math.random() - 1))).reshape(shape);
}

/** A network's layers. Each asks `weight` for its parameters, in the same order every time. */
function layers(/** @type {(shape: number[], bound?: number) => any} */ weight) {
  const convNorm = (x, filters, side, stride) => {
    const padding = Array(2).fill([side >> 1, side >> 1]);
    const kernel = weight([filters, x.shape[1], side, side], Math.sqrt(1 / (x.shape[1] * side * side)));
    const sums = lax.convWithGeneralPadding(x, kernel, [stride, stride], padding);
    return nn
      .standardize(sums, [0, 2, 3], { epsilon: 1e-5 })
      .mul(weight([filters, 1, 1]).add(1))
      .add(weight([filters, 1, 1]));
  };
  const linear = (x, outputs) =>
    np.matmul(x, weight([x.shape[1], outputs], Math.sqrt(1 / x.shape[1]))).add(weight([outputs]));
  return {
    tiny(x) {
      const maps = [16, 32, 48, 48].reduce((x, filters) => nn.relu(convNorm(x, filters, 3, 2)), x);
      return linear(nn.relu(linear(maps.reshape([maps.shape[0], -1]), 64)), 1);
    },
    resnet18(image) {
      const padded = np.pad(nn.relu(convNorm(image, 64, 7, 2)), { 2: [1, 1], 3: [1, 1] });
      let x = lax.reduceWindow(padded, np.max, [3, 3], [2, 2]);
      for (const filters of [64, 64, 128, 128, 256, 256, 512, 512]) {
        const stride = filters === x.shape[1] ? 1 : 2;
        const y = convNorm(nn.relu(convNorm(x.ref, filters, 3, stride)), filters, 3, 1);
        x = nn.relu(y.add(stride === 1 ? x : convNorm(x, filters, 1, 2)));
      }
      return linear(np.mean(x, [2, 3]), 1);
    },
  };
}

/** The milliseconds of each step, on the `wasm` or the `webgpu` device. */
export async function exercise(architecture, batch, steps, device) {
  await jax.init(device);
  jax.defaultDevice(device);
  const images = uniform([batch, 3, SIDE, SIDE], 0.5);
  const targets = uniform([batch, 1], 0.5);
  let weights = [];
  const draw = (shape, bound = 0) => weights[weights.push(uniform(shape, bound)) - 1].ref;
  layers(draw)
    [architecture](uniform([1, 3, SIDE, SIDE], 0.5))
    .dispose();
  const loss = (weights, images, targets) => {
    const unused = [...weights];
    const outputs = layers(() => unused.shift())[architecture](images);
    return np.mean(np.square(outputs.sub(targets)));
  };
  const step = jax.jit((weights, firsts, seconds, images, targets) => {
    const [value, gradients] = jax.valueAndGrad(loss)(tree.ref(weights), images, targets);
    const first = gradients.map((gradient, at) => firsts[at].mul(0.9).add(gradient.ref.mul(0.1)));
    const second = gradients.map((gradient, at) => seconds[at].mul(0.999).add(np.square(gradient).mul(0.001)));
    const change = (at) => first[at].ref.mul(RATE).div(np.sqrt(second[at].ref).add(1e-8));
    return [value, weights.map((weight, at) => weight.sub(change(at))), first, second];
  });
  let [firsts, seconds] = [0, 1].map(() => weights.map((weight) => uniform(weight.shape, 0)));
  const milliseconds = [];
  for (let done = 0; done < steps; done++) {
    const began = performance.now();
    let value;
    [value, weights, firsts, seconds] = step(weights, firsts, seconds, images.ref, targets.ref);
    await jax.blockUntilReady(weights);
    if (!Number.isFinite(await value.jsAsync())) throw new Error("jax-js gave no loss");
    milliseconds.push(performance.now() - began);
  }
  return milliseconds;
}
