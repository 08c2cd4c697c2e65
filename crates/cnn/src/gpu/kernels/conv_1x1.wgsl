// A matrix product: 1 x 1 convolutions and dense layers.
fn run(thread: i32, pixels: i32) {
    let block = thread % BLOCKS;
    let first = thread / BLOCKS * PIXELS;
    if first >= pixels { return; }
    let start$p = min(first + $p, pixels - 1) * IN_Q + first_input_quad(block);
    let bias$q = bias[block * QUADS + $q];
    var sum$p_$q = bias$q;
    for (var k = 0; k < SPAN; k++) {
        let w$q = weights[(k * BLOCKS + block) * QUADS + $q];
        let x$p = input[start$p + k];
        sum$p_$q += w$q * x$p;
    }
    finish(first + $p < pixels, first + $p, block * QUADS + $q, sum$p_$q);
}
