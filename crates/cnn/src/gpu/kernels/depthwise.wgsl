fn compute(pixel: i32, quad: i32) -> vec4f {
    let at = corner(pixel);
    var sum = bias[quad] + residual(pixel * OUT_Q + quad);
    for (var row = 0; row < ROWS; row++) {
        for (var column = 0; column < COLUMNS; column++) {
            let source = locate(at, row, column);
            if source >= 0 {
                sum += input[source * IN_Q + quad] * weights[(row * COLUMNS + column) * OUT_Q + quad];
            }
        }
    }
    return sum;
}
