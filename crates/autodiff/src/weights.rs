//! A network's numbers: drawn at random, or read from a file of PyTorch's.

use folsom_cnn::TensorFile;

use crate::network::{Network, Parameter, Start};
use crate::{Error, Random, Result};

/// The numbers of each of a network's parameters, in the engine's own order.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Weights(pub Vec<Vec<f32>>);

impl Weights {
    /// Makes these, which are the mean of `count` sets of weights, the mean of those and `other`.
    pub fn average_in(&mut self, other: &Self, count: usize) {
        let share = (count as f32 + 1.0).recip();
        for (mean, number) in self.0.iter_mut().flatten().zip(other.0.iter().flatten()) {
            *mean += share * (number - *mean);
        }
    }

    /// Changes the last layer so that each output `y` becomes `y * factor + offset`.
    pub fn rescale_outputs(&mut self, factor: f32, offset: f32) {
        if let [.., weights, bias] = &mut self.0[..] {
            weights.iter_mut().for_each(|weight| *weight *= factor);
            bias.iter_mut().for_each(|bias| *bias = *bias * factor + offset);
        }
    }
}

impl Parameter {
    /// For each number in PyTorch's order, its place in the engine's.
    fn places(&self) -> impl Iterator<Item = usize> {
        let [filters, inputs, taps] = match self.filters_of {
            Some(conv) => [conv.window.output.channels, conv.inputs(), conv.window.taps()],
            None => [self.len(), 1, 1],
        };
        let of_filter = move |filter: usize| {
            (0..inputs).flat_map(move |input| (0..taps).map(move |tap| (tap * inputs + input) * filters + filter))
        };
        (0..filters).flat_map(of_filter)
    }

    pub fn in_pytorch_order(&self, numbers: &[f32]) -> Vec<f32> {
        self.places().map(|place| numbers[place]).collect()
    }

    /// Takes a file's tensor. A first layer with more channels than the file's, as for a sun mask, keeps its own
    /// filters for those.
    fn fill(&self, dims: &[usize], given: &[f32], numbers: &mut [f32]) -> Result<()> {
        let lacks_channels = matches!((dims, &self.dims[..]), ([filters, 3, window @ ..], [own, 4, own_window @ ..])
            if filters == own && window == own_window);
        if dims != self.dims && !lacks_channels {
            return Err(Error::WrongShape(format!("{} is {dims:?}, and this network's is {:?}", self.name, self.dims)));
        }
        if !given.iter().all(|number| number.is_finite()) {
            return Err(Error::Invalid(format!("{} holds NaN or infinity", self.name)));
        }
        let [own_len, given_len] = [self.len(), given.len()].map(|len| len / self.dims[0]);
        let places = self.places().enumerate().filter(|(at, _)| at % own_len < given_len);
        places.zip(given).for_each(|((_, place), &number)| numbers[place] = number);
        Ok(())
    }
}

impl Network {
    pub fn random_weights(&self, seed: u32) -> Weights {
        let draw = |(stream, parameter): (u32, &Parameter)| match parameter.start {
            Start::Constant(number) => vec![number; parameter.len()],
            Start::Uniform(bound) => {
                let mut random = Random::new(seed, stream);
                (0..parameter.len()).map(|_| bound * (2.0 * random.unit() - 1.0)).collect()
            }
        };
        Weights((0..).zip(&self.parameters).map(draw).collect())
    }

    /// The weights in a .safetensors file under torchvision's names. It must hold every stage before the head. The
    /// head is taken only if all of it fits, as ImageNet's does not, and is otherwise drawn from the `seed`.
    pub fn read_weights(&self, safetensors: &[u8], seed: u32) -> Result<Weights> {
        let file = TensorFile::read(safetensors)?;
        let is_of_head = |parameter: &Parameter| parameter.stage == self.stages();
        let fits = |parameter: &Parameter| file.dims(&parameter.name).is_some_and(|dims| dims == parameter.dims);
        let takes_head = self.parameters.iter().filter(|parameter| is_of_head(parameter)).all(fits);
        let mut weights = self.random_weights(seed);
        for (parameter, numbers) in self.parameters.iter().zip(&mut weights.0) {
            if is_of_head(parameter) && !takes_head {
                continue;
            }
            let name = &parameter.name;
            let missing = || Error::Invalid(format!("it has no tensor {name}, so it is of another architecture"));
            parameter.fill(&file.dims(name).ok_or_else(missing)?, &file.floats(name)?, numbers)?;
        }
        // A deeper network of the same family has all the names of a shallower one.
        let is_own = |name: &str| self.parameters.iter().any(|parameter| parameter.name == name);
        match file.names().into_iter().filter(|name| name.ends_with(".running_mean") && !is_own(name)).min() {
            Some(name) => Err(Error::Invalid(format!("it has a tensor {name}, so it is of another architecture"))),
            None => Ok(weights),
        }
    }

    /// PyTorch's name for each of the [`Weights`].
    pub fn parameter_names(&self) -> impl Iterator<Item = &str> {
        self.parameters.iter().map(|parameter| parameter.name.as_str())
    }

    /// Each parameter's name and numbers, as PyTorch orders them.
    pub fn named<'a>(&'a self, weights: &'a Weights) -> impl Iterator<Item = (&'a str, Vec<f32>)> {
        self.parameters.iter().zip(&weights.0).map(|(own, numbers)| (own.name.as_str(), own.in_pytorch_order(numbers)))
    }
}
