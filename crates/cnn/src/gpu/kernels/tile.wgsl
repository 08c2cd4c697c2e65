// A thread of a convolution sums a tile of PIXELS pixels by QUADS quads in registers. The tile's quads are one of
// BLOCKS blocks, which reads SPAN input quads. Weights are 4 x 4 matrices, by tap, input quad, then output quad.

fn first_input_quad(block: i32) -> i32 {
    return min(block * QUADS * 4 / GROUP_OUTPUTS * GROUP_INPUTS / 4, IN_Q - SPAN);
}

fn finish(wanted: bool, pixel: i32, quad: i32, sum: vec4f) {
    if wanted & (quad < OUT_Q) {
        put(pixel, quad, sum + residual(pixel * OUT_Q + quad));
    }
}
