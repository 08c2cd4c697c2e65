//! Runs ONNX convolutional networks on WebGPU or on the CPU.
//!
//! ```text
//! bytes -> onnx::Model -> lower -> fuse -> Graph -> cpu (rten's SIMD products) or gpu (WGSL on wgpu)
//! ```
//!
//! A file's many operators are lowered to the six of [`graph`], so both back ends accept the same files.
//! [`Engine`] picks the back end, and goes on with the CPU when the GPU fails.

mod activation;
mod cpu;
mod engine;
mod error;
mod fuse;
#[doc(hidden)]
pub mod gpu;
mod graph;
pub mod limits;
mod lower;
pub mod npy;
pub mod onnx;
pub mod resnet;
mod tensor_file;

pub use engine::{Backend, Device, Engine};
pub use error::{Error, Result};
pub use onnx::Model;
#[doc(hidden)]
pub use tensor_file::TensorFile;
