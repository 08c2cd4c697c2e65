// For kernels whose threads compute one quad each. They define `compute`.
fn run(thread: i32, pixels: i32) {
    let pixel = thread / OUT_Q;
    if pixel < pixels {
        put(pixel, thread % OUT_Q, compute(pixel, thread % OUT_Q));
    }
}
