//! The GPU back end: a shader or two for each kernel, and one submission for each pass.

mod conv;
mod shaders;

use std::collections::HashMap;

use folsom_cnn::gpu::{Device, bind, compile, wgpu};
use shaders::{Shader, Sizing, WORKGROUP};
use wgpu::BufferUsages as Usage;

use crate::Result;
use crate::kernel::Tensor;
use crate::program::{Pass, Program};

/// Workgroups along one axis of a dispatch that every device allows.
const MOST_WORKGROUPS: usize = 65_535;

pub(crate) struct Machine {
    gpu: Device,
    buffers: Vec<wgpu::Buffer>,
    /// By [`Pass`].
    passes: Vec<Vec<Dispatch>>,
}

struct Dispatch {
    pipeline: wgpu::ComputePipeline,
    bindings: wgpu::BindGroup,
    threads: usize,
}

impl Machine {
    /// With buffers of zeros.
    pub async fn new(gpu: Device, program: &Program) -> Result<Self> {
        let sizing = Sizing { batch: program.batch, scratch: program.lengths.len(), is_software: gpu.software };
        let shaders = program
            .passes
            .each_ref()
            .map(|steps| -> Vec<Shader> { steps.iter().flat_map(|step| shaders::of(step, sizing)).collect() });
        let tensors = shaders.iter().flatten().flat_map(|shader| &shader.tensors);
        let scratch = tensors.filter(|tensor| tensor.buffer == sizing.scratch).map(|tensor| tensor.len).max();
        let prepare = || {
            let lengths = program.lengths.iter().copied().chain(scratch);
            let buffers = lengths.map(|len| gpu.buffer(len, Usage::STORAGE | Usage::COPY_SRC));
            let buffers = buffers.collect::<Result<Vec<_>>>()?;
            let mut pipelines = HashMap::new();
            let mut dispatch = |Shader { wgsl, tensors, threads }: Shader| {
                let pipeline = pipelines.entry(wgsl).or_insert_with_key(|wgsl| compile(&gpu.device, wgsl)).clone();
                let parts = tensors.iter().map(|tensor| (&buffers[tensor.buffer], Some(tensor.len)));
                Dispatch { bindings: bind(&gpu.device, &pipeline, parts), pipeline, threads }
            };
            let passes = shaders.into_iter().map(|pass| pass.into_iter().map(&mut dispatch).collect()).collect();
            Ok((passes, buffers))
        };
        let (passes, buffers) = gpu.checked(prepare).await?;
        Ok(Self { gpu, buffers, passes })
    }

    pub fn write(&self, tensor: Tensor, numbers: &[f32]) {
        self.gpu.queue.write_buffer(&self.buffers[tensor.buffer], 0, bytemuck::cast_slice(numbers));
    }

    /// Waits for all that was submitted.
    pub async fn read(&self, tensor: Tensor) -> Result<Vec<f32>> {
        let copy = || {
            let copy = self.gpu.buffer(tensor.len, Usage::MAP_READ)?;
            let mut encoder = self.gpu.device.create_command_encoder(&Default::default());
            encoder.copy_buffer_to_buffer(&self.buffers[tensor.buffer], 0, &copy, 0, copy.size());
            self.gpu.queue.submit([encoder.finish()]);
            Ok(copy)
        };
        let copy = self.gpu.checked(copy).await?;
        let numbers = self.gpu.read(&copy, tensor.len).await;
        copy.destroy();
        numbers
    }

    /// Only submits. A failure shows at the next [`Self::read`].
    pub fn run(&self, pass: Pass) {
        let mut encoder = self.gpu.device.create_command_encoder(&Default::default());
        let mut compute = encoder.begin_compute_pass(&Default::default());
        for Dispatch { pipeline, bindings, threads } in &self.passes[pass as usize] {
            let rows = threads.div_ceil(WORKGROUP * MOST_WORKGROUPS);
            compute.set_pipeline(pipeline);
            compute.set_bind_group(0, bindings, &[]);
            compute.dispatch_workgroups(threads.div_ceil(WORKGROUP * rows) as u32, rows as u32, 1);
        }
        drop(compute);
        self.gpu.queue.submit([encoder.finish()]);
    }
}
