// Plays the first screen, which needs no WebAssembly, and then loads the rest of the page.
// The root's `data-screen` says which of the two is on show. Once the page has started, it keeps that up itself.

const STEP_MS = 220;
/** A module whose one function returns a 128-bit vector. */
const SIMD_PROBE = "0061736d010000000105016000017b030201000a080106004100fd0f0b";
const root = document.documentElement;

function followAddress() {
  const isWelcome = location.hash === "" || /[#&]view=start(&|$)/.test(location.hash);
  root.dataset.screen = isWelcome ? "welcome" : "app";
}

/** Moves the camera's frame, the clock and the ends of the lines to a step of the day. */
function show(day, step) {
  const set = (selector, name, value) => day.querySelector(selector).setAttribute(name, value);
  const columns = Number(day.querySelector("image").getAttribute("width"));
  const clock = day.dataset.clocks.split(" ")[step];
  set(".camera svg", "viewBox", `${step % columns} ${Math.floor(step / columns)} 1 1`);
  set("#past rect", "width", step);
  set("#foreseen rect", "width", step + Number(day.dataset.ahead));
  set(".future", "x", step);
  set("input", "aria-valuetext", clock);
  day.querySelector(".clock").textContent = clock;
}

function play(day) {
  const button = day.querySelector("button");
  const slider = day.querySelector("input");
  let isPlaying;
  const setPlaying = (wanted) => {
    isPlaying = wanted;
    button.textContent = wanted ? "Pause" : "Play";
  };
  setPlaying(!matchMedia("(prefers-reduced-motion: reduce)").matches);
  button.addEventListener("click", () => setPlaying(!isPlaying));
  slider.addEventListener("input", () => {
    setPlaying(false);
    show(day, slider.valueAsNumber);
  });
  setInterval(() => {
    if (!isPlaying || root.dataset.screen !== "welcome") return;
    slider.value = (slider.valueAsNumber + 1) % (Number(slider.max) + 1);
    show(day, slider.valueAsNumber);
  }, STEP_MS);
}

/** Builds the first screen when it is first on show, and resolves once its picture has been drawn or has failed. */
async function welcome() {
  const template = document.querySelector("template#welcome");
  if (!template || root.dataset.screen !== "welcome") return;
  template.replaceWith(document.importNode(template.content, true));
  const day = document.querySelector("#day");
  play(day);
  await new Promise((arrived) => {
    for (const event of ["load", "error"]) day.querySelector("image").addEventListener(event, arrived);
    addEventListener("hashchange", arrived);
  });
  performance.mark("picture");
}

/** What the page cannot work without and this browser lacks, with the way out. */
function lack() {
  if (typeof WebAssembly !== "object") {
    return "WebAssembly, which does the arithmetic. A strict security setting, such as Lockdown Mode, may have switched it off";
  }
  if (!WebAssembly.validate(Uint8Array.from(SIMD_PROBE.match(/../g), (byte) => Number.parseInt(byte, 16)))) {
    return "WebAssembly SIMD, which makes the arithmetic fast. Update it, or use a current Chrome, Firefox or Safari";
  }
  if (typeof Worker !== "function") {
    return "web workers, which compute in the background. Allow them, or use a current Chrome, Firefox or Safari";
  }
}

function refuse(text) {
  const notice = Object.assign(document.createElement("p"), { className: "notice error", textContent: text });
  notice.setAttribute("role", "alert");
  document.querySelector("#loading")?.remove();
  document.body.prepend(notice);
}

async function load() {
  const [script, module] = document.querySelector("meta[name=folsom-page]").content.split(" ");
  const download = fetch(module);
  const [{ default: start }] = await Promise.all([import(script), download]);
  await start({ module_or_path: download });
}

followAddress();
addEventListener("hashchange", followAddress);
new MutationObserver(welcome).observe(root, { attributeFilter: ["data-screen"] });
await welcome();
const lacking = lack();
if (lacking) refuse(`Folsom Lab cannot forecast in this browser, which lacks ${lacking}.`);
else
  await load().catch((error) => refuse(`Folsom Lab could not be loaded (${error}). Check the connection, and reload.`));
