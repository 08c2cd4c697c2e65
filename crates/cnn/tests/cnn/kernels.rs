//! Both back ends against the definitions, written as plain loops, on odd shapes.

use folsom_cnn::onnx::Attribute::{Int, Ints};
use folsom_cnn::onnx::Builder;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{assert_close, backends, noise, relu, run};

fn numbers(skip: usize, len: usize) -> Vec<f32> {
    noise().skip(skip).map(|x| (x * x * 97.0).fract() as f32 - 0.5).take(len).collect()
}

#[derive(Clone, Debug)]
struct Sliding {
    images: usize,
    extent: [usize; 2],
    size: [usize; 2],
    stride: [usize; 2],
    dilation: [usize; 2],
    pads: [usize; 4],
}

impl Sliding {
    fn output(&self, axis: usize) -> usize {
        let padded = self.extent[axis] + self.pads[axis] + self.pads[axis + 2];
        (padded - (self.size[axis] - 1) * self.dilation[axis] - 1) / self.stride[axis] + 1
    }

    fn pixels(&self) -> usize {
        self.output(0) * self.output(1)
    }

    /// The number of each tap of an output pixel that falls on the image, and the pixel under it.
    fn taps(&self, pixel: usize) -> Vec<(usize, usize)> {
        let source = |axis: usize, output: usize, tap: usize| {
            let place = (output * self.stride[axis] + tap * self.dilation[axis]).checked_sub(self.pads[axis])?;
            (place < self.extent[axis]).then_some(place)
        };
        let under = |tap: usize| {
            let y = source(0, pixel / self.output(1), tap / self.size[1])?;
            Some((tap, y * self.extent[1] + source(1, pixel % self.output(1), tap % self.size[1])?))
        };
        (0..self.size[0] * self.size[1]).filter_map(under).collect()
    }

    fn node(&self, builder: &mut Builder, operator: &str, inputs: &[&str], extra: (&str, i64)) -> String {
        let lists = [&self.size[..], &self.stride, &self.dilation, &self.pads];
        let lists = lists.map(|list| list.iter().map(|&size| size as i64).collect::<Vec<_>>());
        let names = ["kernel_shape", "strides", "dilations", "pads"];
        let attributes = names.into_iter().zip(lists.iter().map(|list| Ints(list)));
        builder.node(operator, inputs, &attributes.chain([(extra.0, Int(extra.1))]).collect::<Vec<_>>())
    }
}

/// Windows of any kind, with the 1 x 1 and 3 x 3 ones that have kernels of their own made common.
fn sliding() -> impl Strategy<Value = Sliding> {
    let window = prop_oneof![
        Just(([1, 1], [1, 1], [1, 1])),
        Just(([3, 3], [1, 1], [1, 1])),
        ([1..6usize, 1..6], [1..4usize, 1..4], [1..3usize, 1..3]),
    ];
    (1..4usize, [0..11usize, 0..19], window, [0..3usize, 0..3, 0..3, 0..3]).prop_map(|(images, room, window, pads)| {
        let (size, stride, dilation) = window;
        let extent = [0, 1].map(|axis| (size[axis] - 1) * dilation[axis] + 1 + room[axis]);
        Sliding { images, extent, size, stride, dilation, pads: [0, 1, 2, 3].map(|at| pads[at].min(size[at % 2] - 1)) }
    })
}

/// Groups, and input and output channels in each.
fn channels() -> impl Strategy<Value = (usize, usize, usize)> {
    prop_oneof![
        (Just(1), 1..10usize, 1..10usize),
        (Just(1), 16..24usize, 16..24usize),
        (2..11usize, Just(1), Just(1)),
        (2..5usize, 1..10usize, 1..10usize),
    ]
}

fn cases(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..ProptestConfig::default() }
}

proptest! {
    #![proptest_config(cases(48))]

    #[test]
    fn convolution_with_batch_norm_residual_and_relu(window in sliding(), (groups, depth, width) in channels()) {
        let (inputs, outputs, taps) = (groups * depth, groups * width, window.size[0] * window.size[1]);
        let (dims, area) = ([inputs, window.extent[0], window.extent[1]], window.extent[0] * window.extent[1]);
        let input = numbers(1, window.images * inputs * area);
        let (weights, bias, shift) = (numbers(7, outputs * depth * taps), numbers(11, outputs), numbers(13, outputs));

        let mut builder = Builder::new(&dims);
        let filters = builder.floats(&[outputs, depth, window.size[0], window.size[1]], &weights);
        let [biases, shifts, fours] = [&bias, &shift, &vec![4.0; outputs]].map(|list| builder.floats(&[outputs], list));
        let [residual, conv] = [(); 2].map(|()| {
            window.node(&mut builder, "Conv", &[Builder::INPUT, &filters, &biases], ("group", groups as i64))
        });
        let residual = builder.node("Tanh", &[&residual], &[]);
        let normal = builder.node("BatchNormalization", &[&conv, &fours, &shifts, &biases, &fours], &[]);
        let sum = builder.node("Add", &[&normal, &residual], &[]);
        let y = builder.node("LeakyRelu", &[&sum], &[]);
        let model = builder.finish(&y, &[outputs, window.output(0), window.output(1)]);

        let mut expected = Vec::new();
        for image in input.chunks(inputs * area) {
            for (output, pixel) in (0..outputs).flat_map(|output| (0..window.pixels()).map(move |at| (output, at))) {
                let mut sum = bias[output];
                for (tap, source) in window.taps(pixel) {
                    for channel in 0..depth {
                        let number = image[(output / width * depth + channel) * area + source];
                        sum += number * weights[(output * depth + channel) * taps + tap];
                    }
                }
                let total = (sum - bias[output]) / 4.000_01f32.sqrt() * 4.0 + shift[output] + sum.tanh();
                expected.push(total.max(0.01 * total));
            }
        }
        for backend in backends() {
            assert_close(&run(&model, &dims, &input, backend), &expected, 1e-4, &format!("{backend:?}"));
        }
    }
}

proptest! {
    #![proptest_config(cases(16))]

    #[test]
    fn pooling(window in sliding(), channels in 1..10usize, kind in 0..3i64) {
        let (dims, area) = ([channels, window.extent[0], window.extent[1]], window.extent[0] * window.extent[1]);
        let input = numbers(3, window.images * channels * area);
        let mut builder = Builder::new(&dims);
        let operator = if kind == 2 { "MaxPool" } else { "AveragePool" };
        let y = window.node(&mut builder, operator, &[Builder::INPUT], ("count_include_pad", kind));
        let model = builder.finish(&y, &[channels, window.output(0), window.output(1)]);

        let pool = |plane: &[f32], pixel: usize| {
            let under: Vec<f32> = window.taps(pixel).into_iter().map(|(_, source)| plane[source]).collect();
            match kind {
                0 => under.iter().sum::<f32>() / under.len() as f32,
                1 => under.iter().sum::<f32>() / (window.size[0] * window.size[1]) as f32,
                _ => under.into_iter().fold(f32::MIN, f32::max),
            }
        };
        let planes = input.chunks(area).flat_map(|plane| (0..window.pixels()).map(move |pixel| (plane, pixel)));
        let expected: Vec<f32> = planes.map(|(plane, pixel)| pool(plane, pixel)).collect();
        for backend in backends() {
            assert_close(&run(&model, &dims, &input, backend), &expected, 1e-5, &format!("{backend:?}"));
        }
    }

    #[test]
    fn matrix_product(images in 1..150usize, inputs in 1..300usize, outputs in 1..40usize) {
        let (input, weights) = (numbers(5, images * inputs), numbers(9, inputs * outputs));
        let mut builder = Builder::new(&[inputs]);
        let matrix = builder.floats(&[inputs, outputs], &weights);
        let y = builder.node("MatMul", &[Builder::INPUT, &matrix], &[]);
        let model = builder.finish(&y, &[outputs]);

        let dot = |at: usize| (0..inputs).map(|k| input[at / outputs * inputs + k] * weights[k * outputs + at % outputs]).sum();
        let expected: Vec<f32> = (0..images * outputs).map(dot).collect();
        for backend in backends() {
            assert_close(&run(&model, &[inputs], &input, backend), &expected, 1e-4, &format!("{backend:?}"));
        }
    }
}

#[test]
fn a_step_of_more_workgroups_than_one_axis_allows_is_computed_whole() {
    let len = 4 * 64 * 65_535 + 1001;
    let input: Vec<f32> = (0..len).map(|at| (at % 1000) as f32 - 300.0).collect();
    let expected: Vec<f32> = input.iter().map(|x| x.max(0.0)).collect();
    for backend in backends() {
        assert!(run(&relu(len), &[len], &input, backend) == expected, "{backend:?}");
    }
}
