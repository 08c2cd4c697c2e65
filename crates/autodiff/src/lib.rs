//! Trains convolutional networks on WebGPU or on the CPU.
//!
//! ```text
//! Architecture -> Network (layers) -> Program (kernels, forward and backward) -> cpu or gpu -> Weights -> ONNX
//! ```
//!
//! The backward pass is derived once, in `program`, so a back end has only kernels to offer.
//!
//! A batch is stored by row, then column, then image, then channel. All images of a batch then meet a filter's tap
//! together, which makes each pass of a convolution a sum of matrix products with no copy of the windows, and with
//! no work on the padding.

mod architectures;
mod builder;
mod cpu;
mod exercise;
mod gpu;
mod kernel;
mod network;
mod onnx;
mod program;
mod random;
mod trainer;
mod weights;

pub use architectures::{Architecture, Ends};
pub use builder::{Builder, Filters};
pub use exercise::Exercise;
pub use folsom_cnn::{Backend, Device, Error, Result};
pub use kernel::{Loss, Optimiser};
pub use network::{Activation, Network, Shape, Value};
pub use program::{Cost, Options};
pub use random::Random;
pub use trainer::{State, Trainer};
pub use weights::Weights;
