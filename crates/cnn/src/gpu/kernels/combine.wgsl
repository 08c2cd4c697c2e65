// The other operand repeats along its axes of size 1, and over the images unless EACH_IMAGE is 1.
fn compute(pixel: i32, quad: i32) -> vec4f {
    let at = place(pixel) * vec3i(EACH_IMAGE, i32(OTHER_H > 1), i32(OTHER_W > 1));
    let stored = other[((at.x * OTHER_H + at.y) * OTHER_W + at.z) * OTHER_Q + min(quad, OTHER_Q - 1)];
    return combine(input[pixel * OUT_Q + quad], select(stored, stored.xxxx, OTHER_C == 1));
}
