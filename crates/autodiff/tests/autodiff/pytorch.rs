//! Every kind of layer, loss and optimiser, against what `training/gradient_fixtures.py` recorded of PyTorch.

use folsom_autodiff::Activation::{Relu, Relu6, Sigmoid, Silu};
use folsom_autodiff::{Backend, Builder, Filters, Loss, Network, Optimiser, Options, Shape, Trainer, Value, Weights};
use folsom_cnn::TensorFile;
use pollster::block_on;

use crate::{assert_close, backends};

fn plain(net: &mut Builder) -> Value {
    let mut x = net.conv("first", Value::INPUT, Filters::new(20, 5));
    x = net.norm("norm", x);
    x = net.activate(x, Relu);
    net.end_stage();
    x = net.max_pool(x, 3);
    x = net.conv("second", x, Filters::new(40, 3).stride(2).with_bias());
    x = net.max_pool(x, 2);
    x = net.linear("hidden", x, 7);
    net.activate(x, Relu)
}

fn mobile(net: &mut Builder) -> Value {
    let mut x = net.conv("first", Value::INPUT, Filters::new(12, 1).with_bias());
    x = net.activate(x, Relu6);
    x = net.conv("depthwise", x, Filters::new(12, 3).stride(2).groups(12));
    x = net.norm("norm", x);
    x = net.activate(x, Silu);
    net.end_stage();
    let mut y = net.conv("grouped", x, Filters::new(12, 3).groups(3).with_bias());
    let mut gates = net.average(y);
    gates = net.conv("gates", gates, Filters::new(12, 1).with_bias());
    gates = net.activate(gates, Sigmoid);
    y = net.gate(y, gates);
    y = net.drop_images(y, 0.25);
    x = net.add(x, y);
    x = net.average(x);
    net.dropout(x, 0.3)
}

fn joined(net: &mut Builder) -> Value {
    let mut x = net.conv("first", Value::INPUT, Filters::new(5, 3));
    x = net.norm("norm", x);
    net.end_stage();
    let mut y = net.conv("second", x, Filters::new(8, 3).stride(2).with_bias());
    y = net.activate(y, Relu);
    y = net.upsample(y);
    y = net.concat(y, x);
    net.average_rows(y)
}

struct Case<'a> {
    file: TensorFile<'a>,
    network: Network,
    start: Weights,
    backend: Backend,
}

impl Case<'_> {
    fn train(&self, options: Options, rate: f32, steps: u32) -> (Trainer, Vec<f32>) {
        let [images, targets, weights] =
            ["images", "targets", "loss_weights"].map(|name| self.file.floats(name).unwrap());
        let mut trainer = block_on(Trainer::new(&self.network, &self.start, &options, self.backend)).unwrap();
        let step = |seed| block_on(trainer.step(&images, [&targets, &weights], rate, seed)).unwrap();
        let losses = (0..steps).map(step).collect();
        (trainer, losses)
    }

    #[track_caller]
    fn assert_recorded(&self, run: &str, name: &str, got: &[f32]) {
        let key = format!("{run}/{name}/");
        assert_close(got, &self.file.floats(&key).unwrap(), &format!("{key} on {:?}", self.backend));
    }

    fn options(&self, loss: Loss, optimiser: Optimiser) -> Options {
        Options::new(self.file.dims("targets").unwrap()[0], loss, optimiser)
    }

    /// One plain step at a rate of 1 takes the gradient off the weights.
    fn check_gradients(&self) {
        let (trainer, _) =
            self.train(self.options(Loss::Squared, Optimiser::Sgd { momentum: 0.0, decay: 0.0 }), 1.0, 1);
        let after = block_on(trainer.weights()).unwrap();
        for ((name, before), (_, after)) in self.network.named(&self.start).zip(self.network.named(&after)) {
            if !name.contains("running") {
                let gradient: Vec<f32> = before.iter().zip(after).map(|(before, after)| before - after).collect();
                self.assert_recorded("gradient", name, &gradient);
            }
        }
    }

    fn check_steps(&self, run: &str, options: Options, rate: f32) {
        let (mut trainer, losses) = self.train(options, rate, 10);
        self.assert_recorded(run, "losses", &losses);
        for (name, numbers) in self.network.named(&block_on(trainer.weights()).unwrap()) {
            self.assert_recorded(run, name, &numbers);
        }
        self.assert_recorded(run, "outputs", &block_on(trainer.predict(&self.file.floats("images").unwrap())).unwrap());
    }
}

fn check(name: &str, body: fn(&mut Builder) -> Value) {
    let bytes = std::fs::read(format!("tests/fixtures/{name}.safetensors")).unwrap();
    for backend in backends() {
        let mut net = Builder::new(Shape::new(8, 8, 3));
        let features = body(&mut net);
        net.linear("output", features, 2);
        let network = net.finish().unwrap();
        let start = network.read_weights(&bytes, 0).unwrap();
        let case = Case { file: TensorFile::read(&bytes).unwrap(), network, start, backend };
        case.check_gradients();
        let mut sgd = case.options(Loss::Squared, Optimiser::Sgd { momentum: 0.9, decay: 0.01 });
        case.check_steps("sgd", sgd, 0.01);
        case.check_steps("adam", case.options(Loss::Absolute, Optimiser::Adam { decay: 0.01 }), 0.003);
        case.check_steps("adamw", case.options(Loss::Squared, Optimiser::AdamW { decay: 0.5 }), 0.003);
        sgd.frozen = 1;
        case.check_steps("frozen", sgd, 0.01);
    }
}

#[test]
fn convolutions_norms_pools_and_linear_layers_match() {
    check("plain", plain);
}

#[test]
fn grouped_convolutions_gates_residuals_and_dropout_match() {
    check("mobile", mobile);
}

#[test]
fn upsampling_and_joined_channels_match() {
    check("joined", joined);
}
