// A negative index stands for the fill.
fn pick(image: i32, index: i32) -> f32 {
    return select(FILL, input[image * IN_H * IN_W * IN_Q * 4 + max(index, 0)], index >= 0);
}

fn compute(pixel: i32, quad: i32) -> vec4f {
    let image = pixel / (OUT_H * OUT_W);
    let index = indices[pixel % (OUT_H * OUT_W) * OUT_Q + quad];
    return vec4f(pick(image, index.x), pick(image, index.y), pick(image, index.z), pick(image, index.w));
}
