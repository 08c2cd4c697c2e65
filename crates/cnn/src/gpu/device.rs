//! A WebGPU device, watched so that its failure ends every wait.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use futures_channel::oneshot;

use crate::{Error, Result};

/// An adapter that has not been opened.
pub struct Adapter(wgpu::Adapter);

impl Adapter {
    /// Opens the best adapter, and describes it.
    pub async fn start(allow_software: bool) -> Result<(Device, crate::Device)> {
        let adapter = Self::find().await?;
        if adapter.is_software() && !allow_software {
            return Err(Error::Gpu("the only WebGPU adapter is software, which is slower".into()));
        }
        Ok((adapter.open().await?, crate::Device::Gpu { name: adapter.name(), software: adapter.is_software() }))
    }

    async fn find() -> Result<Self> {
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
        let power_preference = wgpu::PowerPreference::HighPerformance;
        let adapter = instance.request_adapter(&wgpu::RequestAdapterOptions { power_preference, ..Default::default() });
        adapter.await.map(Self).map_err(|_| Error::Gpu("no WebGPU adapter is available".into()))
    }

    /// The driver's name for it. Browsers often give none.
    fn name(&self) -> String {
        self.0.get_info().name
    }

    /// Whether it is the CPU standing in for a GPU.
    fn is_software(&self) -> bool {
        self.0.get_info().device_type == wgpu::DeviceType::Cpu
    }

    async fn open(&self) -> Result<Device> {
        let offered = self.0.limits();
        let required_limits = wgpu::Limits {
            max_buffer_size: offered.max_buffer_size,
            max_storage_buffer_binding_size: offered.max_storage_buffer_binding_size,
            ..wgpu::Limits::downlevel_defaults()
        };
        // The gradient of a batch norm binds the most.
        let required_limits = wgpu::Limits { max_storage_buffers_per_shader_stage: 7, ..required_limits };
        let opened = self.0.request_device(&wgpu::DeviceDescriptor { required_limits, ..Default::default() }).await;
        let (device, queue) = opened.map_err(|error| Error::Gpu(format!("the GPU would not start ({error})")))?;

        let watch = Arc::new(Watch::default());
        let (on_loss, on_error) = (Arc::clone(&watch), Arc::clone(&watch));
        device.set_device_lost_callback(move |_, _| on_loss.fail(LOST.into()));
        device.on_uncaptured_error(Arc::new(move |error| on_error.fail(failure(&error))));
        let binding_bytes = offered.max_buffer_size.min(offered.max_storage_buffer_binding_size).min(1 << 30) as usize;
        Ok(Device { device, queue, watch, binding_bytes, software: self.is_software() })
    }
}

const LOST: &str = "the GPU device was lost";

fn failure(error: &wgpu::Error) -> String {
    match error {
        wgpu::Error::OutOfMemory { .. } => "the GPU ran out of memory".into(),
        _ => {
            format!("the GPU refused the work ({})", error.to_string().split_whitespace().collect::<Vec<_>>().join(" "))
        }
    }
}

#[derive(Default)]
struct Watch(Mutex<Watched>);

#[derive(Default)]
struct Watched {
    failure: Option<String>,
    /// Dropping it wakes whoever waits for a buffer.
    waiting: Option<oneshot::Sender<()>>,
}

impl Watch {
    fn state(&self) -> MutexGuard<'_, Watched> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn fail(&self, cause: String) {
        let mut state = self.state();
        state.failure.get_or_insert(cause);
        state.waiting = None;
    }

    fn check(&self) -> Result<()> {
        self.state().failure.clone().map_or(Ok(()), |cause| Err(Error::Gpu(cause)))
    }
}

pub struct Device {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    /// The largest buffer that a shader can be given.
    pub binding_bytes: usize,
    pub software: bool,
    watch: Arc<Watch>,
}

impl Device {
    /// A buffer of `len` zeros that can be written to.
    pub fn buffer(&self, len: usize, usage: wgpu::BufferUsages) -> Result<wgpu::Buffer> {
        if len > self.binding_bytes / 4 {
            let (needed, most) = (len >> 18, self.binding_bytes >> 20);
            return Err(Error::Gpu(format!("a layer takes {needed} MB, and this GPU allows {most} MB")));
        }
        let (size, usage) = (4 * len as u64, usage | wgpu::BufferUsages::COPY_DST);
        Ok(self.device.create_buffer(&wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false }))
    }

    /// Does some work, and returns the errors that WebGPU would otherwise report at some later time.
    pub async fn checked<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.watch.check()?;
        let filters = [wgpu::ErrorFilter::Validation, wgpu::ErrorFilter::OutOfMemory];
        let [outer, inner] = filters.map(|filter| self.device.push_error_scope(filter));
        let result = work();
        for error in [inner.pop(), outer.pop()] {
            error.await.inspect(|error| self.watch.fail(failure(error)));
        }
        self.watch.check().and(result)
    }

    /// Waits for the submitted work, and copies out the first `len` numbers of a buffer.
    pub async fn read(&self, buffer: &wgpu::Buffer, len: usize) -> Result<Vec<f32>> {
        let (sender, woken) = oneshot::channel();
        self.watch.state().waiting = Some(sender);
        self.watch.check()?;
        let (watch, bytes) = (Arc::clone(&self.watch), ..4 * len as u64);
        buffer.map_async(wgpu::MapMode::Read, bytes, move |mapped| match mapped {
            Ok(()) => watch.state().waiting = None,
            Err(_) => watch.fail(LOST.into()),
        });
        // A browser polls by itself, and refuses to wait.
        if cfg!(not(target_arch = "wasm32")) && self.device.poll(wgpu::PollType::wait_indefinitely()).is_err() {
            self.watch.fail(LOST.into());
        }
        woken.await.ok();
        self.watch.check()?;
        let view = buffer.get_mapped_range(bytes).map_err(|_| Error::Gpu(LOST.into()))?;
        let numbers = bytemuck::pod_collect_to_vec(&view[..]);
        drop(view);
        buffer.unmap();
        Ok(numbers)
    }
}

impl Drop for Device {
    /// A browser would otherwise keep the buffers until it collects garbage.
    fn drop(&mut self) {
        self.device.destroy();
    }
}
