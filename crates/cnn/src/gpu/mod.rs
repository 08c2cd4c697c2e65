//! The GPU back end: one compute shader a step, one submission and one read-back a batch.

mod conv;
mod device;
mod shader;

use std::collections::HashMap;

pub use device::{Adapter, Device};
use shader::{Shader, Source, WORKGROUP, pad_quads, stored_len};
pub use wgpu;
use wgpu::BufferUsages as Usage;

use crate::Result;
use crate::graph::{Graph, Shape};

/// Numbers that the images of one batch may hold at once.
const BATCH_LEN: usize = 1 << 25;
const BATCH_IMAGES: usize = 64;
/// Multiplications in one submission, so that a slow GPU is not taken for a hung one and reset.
const BATCH_MULTIPLICATIONS: f64 = 5e10;
/// Threads that keep a GPU busy.
const BUSY_THREADS: usize = 1 << 14;
/// Workgroups along one axis of a dispatch that every device allows.
const MOST_WORKGROUPS: usize = 65_535;

/// A graph's pipelines, weights and buffers on a device.
pub(crate) struct Program {
    gpu: Device,
    parts: Parts,
}

struct Parts {
    dispatches: Vec<Dispatch>,
    image_count: wgpu::Buffer,
    input: (wgpu::Buffer, Shape),
    output: (wgpu::Buffer, Shape),
    read_back: wgpu::Buffer,
    batch: usize,
}

struct Dispatch {
    pipeline: wgpu::ComputePipeline,
    bindings: wgpu::BindGroup,
    units: usize,
    units_a_thread: usize,
    blocks: usize,
}

impl Program {
    pub async fn new(gpu: Device, graph: &Graph) -> Result<Self> {
        let parts = gpu.checked(|| Parts::new(&gpu, graph)).await?;
        Ok(Self { gpu, parts })
    }

    /// Computes whole images, in batches that fit the buffers.
    pub async fn run(&self, input: &[f32]) -> Result<Vec<f32>> {
        let (input_len, shape) = (self.parts.input.1.len(), self.parts.output.1);
        let mut output = Vec::new();
        for batch in input.chunks(self.parts.batch * input_len) {
            let count = batch.len() / input_len;
            let submit = || {
                self.parts.submit(&self.gpu, batch, count);
                Ok(())
            };
            self.gpu.checked(submit).await?;
            let stored = self.gpu.read(&self.parts.read_back, count * stored_len(shape)).await?;
            output.extend(stored.chunks_exact(stored_len(shape)).flat_map(|image| &image[..shape.len()]));
        }
        Ok(output)
    }

    pub fn destroy_device(&self) {
        self.gpu.device.destroy();
    }
}

impl Parts {
    fn new(gpu: &Device, graph: &Graph) -> Result<Self> {
        let buffer = |len: usize, usage| gpu.buffer(len, usage);
        let (buffer_of, lengths) = graph.assign_buffers(stored_len);
        let batch = batch_size(gpu, graph, &lengths);
        let values = lengths.iter().map(|len| buffer(batch * len, Usage::STORAGE | Usage::COPY_SRC));
        let values = values.collect::<Result<Vec<_>>>()?;
        let value = |id: usize| values[buffer_of[id]].clone();
        let image_count = buffer(4, Usage::UNIFORM)?;

        let threads_wanted = if gpu.software { 1 } else { BUSY_THREADS / batch };
        let mut pipelines: HashMap<String, wgpu::ComputePipeline> = HashMap::new();
        let mut dispatches = Vec::new();
        for step in &graph.steps {
            let Shader { wgsl, sources, units, units_a_thread, blocks } = Shader::new(graph, step, threads_wanted);
            let pipeline = pipelines.entry(wgsl).or_insert_with_key(|wgsl| compile(&gpu.device, wgsl)).clone();
            let mut buffers = vec![image_count.clone(), value(step.output)];
            for source in sources {
                buffers.push(match source {
                    Source::Value(id) => value(id),
                    Source::Table(table) => {
                        let buffer = buffer(table.len(), Usage::STORAGE)?;
                        gpu.queue.write_buffer(&buffer, 0, bytemuck::cast_slice(&table));
                        buffer
                    }
                });
            }
            let bindings = bind(&gpu.device, &pipeline, buffers.iter().map(|buffer| (buffer, None)));
            dispatches.push(Dispatch { pipeline, bindings, units, units_a_thread, blocks });
        }
        let [input, output] = [0, graph.output].map(|id| (value(id), graph.shapes[id]));
        let read_back = buffer(batch * stored_len(output.1), Usage::MAP_READ)?;
        Ok(Self { dispatches, image_count, input, output, read_back, batch })
    }

    fn submit(&self, gpu: &Device, batch: &[f32], count: usize) {
        gpu.queue.write_buffer(&self.image_count, 0, &(count as i32).to_le_bytes());
        gpu.queue.write_buffer(&self.input.0, 0, bytemuck::cast_slice(&pad_quads(batch, self.input.1.len(), 0.0)));
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        let mut pass = encoder.begin_compute_pass(&Default::default());
        for dispatch in &self.dispatches {
            let threads = (count * dispatch.units).div_ceil(dispatch.units_a_thread) * dispatch.blocks;
            let rows = threads.div_ceil(WORKGROUP * MOST_WORKGROUPS);
            pass.set_pipeline(&dispatch.pipeline);
            pass.set_bind_group(0, &dispatch.bindings, &[]);
            pass.dispatch_workgroups(threads.div_ceil(WORKGROUP * rows) as u32, rows as u32, 1);
        }
        drop(pass);
        let bytes = 4 * (count * stored_len(self.output.1)) as u64;
        encoder.copy_buffer_to_buffer(&self.output.0, 0, &self.read_back, 0, bytes);
        gpu.queue.submit([encoder.finish()]);
    }
}

/// Images in one submission, given the numbers that one takes in each buffer.
fn batch_size(gpu: &Device, graph: &Graph, lengths: &[usize]) -> usize {
    let by_binding = gpu.binding_bytes / 4 / lengths.iter().max().unwrap_or(&1);
    let by_memory = BATCH_LEN / lengths.iter().sum::<usize>();
    let by_time = (BATCH_MULTIPLICATIONS / graph.multiplications()) as usize;
    by_binding.min(by_memory).min(by_time).clamp(1, BATCH_IMAGES)
}

pub fn compile(device: &wgpu::Device, wgsl: &str) -> wgpu::ComputePipeline {
    let source = wgpu::ShaderSource::Wgsl(wgsl.into());
    device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: None,
        layout: None,
        module: &device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source }),
        entry_point: Some("main"),
        compilation_options: Default::default(),
        cache: None,
    })
}

/// Binds each buffer in order: its first so many numbers, or else all of it.
pub fn bind<'a>(
    device: &wgpu::Device,
    pipeline: &wgpu::ComputePipeline,
    buffers: impl Iterator<Item = (&'a wgpu::Buffer, Option<usize>)>,
) -> wgpu::BindGroup {
    let entry = |(binding, (buffer, len)): (u32, (_, Option<usize>))| {
        let size = len.and_then(|len| wgpu::BufferSize::new(4 * len as u64));
        wgpu::BindGroupEntry {
            binding,
            resource: wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer, offset: 0, size }),
        }
    };
    let entries: Vec<_> = (0..).zip(buffers).map(entry).collect();
    let layout = &pipeline.get_bind_group_layout(0);
    device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries })
}
