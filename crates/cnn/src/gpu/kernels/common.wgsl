// Shared by every kernel. Images are stored as quads: four channels in a vec4f, the last quad filled up with zeros.
// Shapes are constants, written ahead of this text. Each kernel defines `run`.

@group(0) @binding(0) var<uniform> images: i32;
@group(0) @binding(1) var<storage, read_write> output: array<vec4f>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
    let thread = i32(id.y * groups.x * WORKGROUP + id.x);
    run(thread, images * OUT_H * OUT_W);
}

// Applies the activation and writes one quad.
fn put(pixel: i32, quad: i32, value: vec4f) {
    var result = activate(value);
    if OUT_C % 4 != 0 {
        result = select(vec4f(), result, 4 * quad + vec4i(0, 1, 2, 3) < vec4i(OUT_C));
    }
    output[pixel * OUT_Q + quad] = result;
}

// The image, row and column of an output pixel.
fn place(pixel: i32) -> vec3i {
    return vec3i(pixel / (OUT_H * OUT_W), pixel / OUT_W % OUT_H, pixel % OUT_W);
}

// Abramowitz and Stegun, 7.1.26.
fn erf(x: vec4f) -> vec4f {
    let t = 1.0 / (1.0 + 0.3275911 * abs(x));
    let series = t * (0.254829592 + t * (-0.284496736 + t * (1.421413741 + t * (-1.453152027 + t * 1.061405429))));
    return sign(x) * (1.0 - series * exp(-x * x));
}

// WGSL's pow is undefined for a base that is not positive.
fn power(x: vec4f, y: vec4f) -> vec4f {
    let size = select(pow(abs(x), y), vec4f(y == vec4f()), x == vec4f());
    return select(size, size * sign(x), abs(y % 2.0) == vec4f(1.0));
}
