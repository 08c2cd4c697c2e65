fn pick(pixel: i32, channel: i32) -> f32 {
    if channel < IN_C {
        return input[pixel * IN_Q * 4 + channel];
    }
    return other[pixel * OTHER_Q * 4 + min(channel - IN_C, OTHER_C - 1)];
}

fn compute(pixel: i32, quad: i32) -> vec4f {
    let first = 4 * quad;
    return vec4f(pick(pixel, first), pick(pixel, first + 1), pick(pixel, first + 2), pick(pixel, first + 3));
}
