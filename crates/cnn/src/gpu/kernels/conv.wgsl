// Any window, stride and dilation.
fn run(thread: i32, pixels: i32) {
    let block = thread % BLOCKS;
    let first = thread / BLOCKS * PIXELS;
    if first >= pixels { return; }
    let at$p = corner(min(first + $p, pixels - 1));
    let bias$q = bias[block * QUADS + $q];
    var sum$p_$q = bias$q;
    for (var tap = 0; tap < ROWS * COLUMNS; tap++) {
        let row = tap / COLUMNS;
        let source$p = locate(at$p, row, tap - row * COLUMNS);
        let start$p = max(source$p, 0) * IN_Q + first_input_quad(block);
        for (var k = 0; k < SPAN; k++) {
            let w$q = weights[((tap * SPAN + k) * BLOCKS + block) * QUADS + $q];
            let x$p = select(vec4f(), input[start$p + k], source$p >= 0);
            sum$p_$q += w$q * x$p;
        }
    }
    finish(first + $p < pixels, first + $p, block * QUADS + $q, sum$p_$q);
}
