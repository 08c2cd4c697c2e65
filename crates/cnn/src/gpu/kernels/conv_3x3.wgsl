// 3 x 3 at stride 1. A tile is a strip of one row, whose neighbouring windows share what they read.
const STRIPS = (OUT_W + PIXELS - 1) / PIXELS;

fn run(thread: i32, pixels: i32) {
    let block = thread % BLOCKS;
    let left = thread / BLOCKS % STRIPS * PIXELS;
    let first = thread / BLOCKS / STRIPS * OUT_W + left;
    if first >= pixels { return; }
    let at = corner(first);
    let bias$q = bias[block * QUADS + $q];
    var sum$p_$q = bias$q;
    for (var row = max(0, -at.y); row < min(3, IN_H - at.y); row++) {
        let source$c = locate(at, row, $c);
        let start$c = max(source$c, 0) * IN_Q + first_input_quad(block);
        for (var k = 0; k < SPAN; k++) {
            let x$c = select(vec4f(), input[start$c + k], source$c >= 0);
            let w$t_$q = weights[(((row * 3 + $t) * SPAN + k) * BLOCKS + block) * QUADS + $q];
            sum$p_$q += w$t_$q * x$s;
        }
    }
    finish(left + $p < OUT_W, first + $p, block * QUADS + $q, sum$p_$q);
}
