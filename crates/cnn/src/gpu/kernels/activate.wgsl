fn compute(pixel: i32, quad: i32) -> vec4f {
    return input[pixel * OUT_Q + quad];
}
