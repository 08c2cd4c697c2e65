//! Everything numeric in the Folsom benchmark. No browser, file system, clock, threads or GPU.
