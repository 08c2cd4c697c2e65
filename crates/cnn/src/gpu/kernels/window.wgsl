// The image, and the top row and left column of an output pixel's window.
fn corner(pixel: i32) -> vec3i {
    return place(pixel) * vec3i(1, STRIDE_Y, STRIDE_X) - vec3i(0, PAD_TOP, PAD_LEFT);
}

// The input pixel under a tap, or -1 in the padding.
fn locate(at: vec3i, row: i32, column: i32) -> i32 {
    let y = at.y + row * DILATION_Y;
    let x = at.z + column * DILATION_X;
    return select(-1, (at.x * IN_H + y) * IN_W + x, (u32(y) < IN_H) & (u32(x) < IN_W));
}
