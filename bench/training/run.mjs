// Times one training step beside PyTorch on one thread, and beside jax-js on WebGPU. Arguments narrow it:
// run.mjs [cpu|gpu|agreement [ARCHITECTURE]]. FOLSOM_TORCH names a Python that has training/requirements.txt.
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { chromium, launchOptions } from "../../tests/support/chromium.mjs";
import { host } from "../cnn/host.mjs";

/** Images in a batch, and steps. A software adapter takes minutes for a whole batch of ResNet18. */
const ON_CPU = { tiny: [64, 60], resnet18: [64, 6] };
const ON_GPU = { tiny: [64, 4], resnet18: [8, 3] };
const FROM_TORCHVISION = ["resnet18", "resnet34", "resnet50", "mobilenet_v2", "regnet_y_1_6gf", "efficientnet_v2_s"];

const [only, architecture] = process.argv.slice(2);
const beside = (path) => fileURLToPath(new URL(path, import.meta.url));
const isChosen = ([name]) => !architecture || name === architecture;
const quickest = (milliseconds) => Math.min(...milliseconds.slice(1));
const ratio = (ours, theirs) => `${ours.toFixed(1)} ms, ${(theirs / ours).toFixed(2)} of the speed`;

function torch() {
  const folder = join(process.env.FOLSOM_CACHE ?? join(homedir(), ".cache/folsom-lab"), "torch");
  const python = process.env.FOLSOM_TORCH ?? join(folder, "bin/python");
  if (!process.env.FOLSOM_TORCH) {
    if (!existsSync(python)) execFileSync("python3", ["-m", "venv", folder]);
    execFileSync(python, ["-m", "pip", "install", "--quiet", "-r", beside("../../training/requirements.txt")]);
  }
  return python;
}

/** PyTorch's and then our losses and milliseconds, from the same first weights. */
function natively(python, name, batch, steps) {
  const folder = mkdtempSync(join(tmpdir(), "folsom-training-"));
  const weights = join(folder, "first.safetensors");
  const rows = (program, ...words) => {
    const text = execFileSync(program, words, { env: { ...process.env, RAYON_NUM_THREADS: "1" }, encoding: "utf8" });
    const lines = text.trim().split("\n");
    return { losses: lines.map(Number.parseFloat), milliseconds: lines.map((line) => Number(line.split(" ")[1])) };
  };
  const example =
    process.env.FOLSOM_STEPS?.split(" ") ?? "cargo run -q --release -p folsom-autodiff --example steps".split(" ");
  try {
    const theirs = rows(python, beside("pytorch_peer.py"), name, batch, steps, weights);
    return [theirs, rows(...example, name, batch, steps, "cpu", weights)];
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function disagreement([theirs, ours], step) {
  return Math.abs(ours.losses[step] / theirs.losses[step] - 1).toExponential(1);
}

const server = await host();
const browser = await chromium.launch({ ...launchOptions, args: [...launchOptions.args, "--enable-unsafe-webgpu"] });
try {
  const page = await browser.newPage();
  const inPage = async (module, ...words) => {
    await page.goto(server.url);
    const call = async ([module, words]) => (await import(module)).exercise(...words);
    return quickest(await page.evaluate(call, [module, words]));
  };
  const python = only === "gpu" ? "" : torch();
  for (const [name, [batch, steps]] of Object.entries((only ?? "cpu") === "cpu" ? ON_CPU : {}).filter(isChosen)) {
    const runs = natively(python, name, batch, steps);
    const [theirs, ours] = runs.map((run) => quickest(run.milliseconds));
    const inBrowser = await inPage("./engine.js", name, batch, steps, "Cpu");
    console.log(`${name}, ${batch} images, one thread. PyTorch: ${theirs.toFixed(1)} ms`);
    console.log(`  natively: ${ratio(ours, theirs)}; in the page: ${ratio(inBrowser, theirs)}`);
  }
  for (const [name, [batch, steps]] of Object.entries((only ?? "gpu") === "gpu" ? ON_GPU : {}).filter(isChosen)) {
    const ours = await inPage("./engine.js", name, batch, steps, "Gpu");
    const theirs = await inPage("../training/jax-peer.js", name, batch, steps, "webgpu");
    console.log(`${name}, ${batch} images, WebGPU. jax-js: ${theirs.toFixed(1)} ms; the page: ${ratio(ours, theirs)}`);
  }
  const compared = (only ?? "agreement") === "agreement" ? ["tiny", ...FROM_TORCHVISION] : [];
  for (const name of compared.filter((name) => isChosen([name]))) {
    const runs = natively(python, name, 8, 2);
    console.log(
      `${name}: the loss is within ${disagreement(runs, 0)} of PyTorch's, and ${disagreement(runs, 1)} after a step`,
    );
  }
} finally {
  await browser.close();
  await server.close();
}
