fn compute(pixel: i32, quad: i32) -> vec4f {
    let at = corner(pixel);
    var result = vec4f(select(0.0, -3.4028234e38, LARGEST == 1));
    var taps = 0;
    for (var row = 0; row < ROWS; row++) {
        for (var column = 0; column < COLUMNS; column++) {
            let source = locate(at, row, column);
            if source >= 0 {
                let x = input[source * IN_Q + quad];
                result = select(result + x, max(result, x), LARGEST == 1);
            }
            let padded = at.y + row * DILATION_Y < IN_H + PAD_BOTTOM && at.z + column * DILATION_X < IN_W + PAD_RIGHT;
            taps += i32(source >= 0 || (COUNT_PADDING == 1 && padded));
        }
    }
    return result / f32(select(1, max(taps, 1), MEAN == 1));
}
