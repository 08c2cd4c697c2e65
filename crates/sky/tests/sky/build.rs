//! Makes images and archives, and reads them back.

use std::io::{Cursor, Write};
use std::ops::ControlFlow;

use folsom_core::time::format_time;
use folsom_sky::native::block_on;
use folsom_sky::*;
use libjpeg_turbo_rs::{PixelFormat, Subsampling, compress};

pub const SIDE: u32 = 64;
/// 2016-10-12 22:00:00
pub const START: i64 = 1_476_309_600;
/// How far the names are ahead of the modification times.
pub const DRIFT: i64 = 90;

pub type Members = Vec<(String, Vec<u8>)>;

/// Bytes that do not compress.
pub fn noise(seed: u64, length: usize) -> Vec<u8> {
    let mut state = seed.wrapping_mul(0x9e37_79b9_7f4a_7c15) | 1;
    let next = |_| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 56) as u8
    };
    (0..length).map(next).collect()
}

pub fn jpeg(seed: u64) -> Vec<u8> {
    let side = SIDE as usize;
    compress(&noise(seed, side * side * 3), side, side, PixelFormat::Rgb, 90, Subsampling::S444).unwrap()
}

pub fn png(picture: &Picture) -> Vec<u8> {
    png_of(picture.size(), png::ColorType::Rgb, png::BitDepth::Eight, picture.rgb())
}

pub fn png_of([width, height]: [u32; 2], colour: png::ColorType, depth: png::BitDepth, levels: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(colour);
    encoder.set_depth(depth);
    encoder.write_header().unwrap().write_image_data(levels).unwrap();
    bytes
}

/// Images a minute apart, named as at Folsom.
pub fn images(count: usize) -> Members {
    let name = |index: usize| format_time(START + 60 * index as i64).replace(['-', ':'], "").replace(' ', "_");
    (0..count).map(|index| (format!("2016/10/12/{}.jpg", name(index)), jpeg(index as u64))).collect()
}

pub fn tar(members: &[(String, Vec<u8>)]) -> Vec<u8> {
    let mut builder = tar::Builder::new(Vec::new());
    for (name, bytes) in members {
        let mut header = tar::Header::new_gnu();
        header.set_size(bytes.len() as u64);
        header.set_mtime(time_in_name(name).map_or(0, |time| time - DRIFT) as u64);
        builder.append_data(&mut header, name, &bytes[..]).unwrap();
    }
    builder.into_inner().unwrap()
}

/// One stream of 100 kB blocks.
pub fn bzip2(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// `streamed` puts each member's size after its content.
pub fn zip(members: &[(String, Vec<u8>)], options: zip::write::SimpleFileOptions, streamed: bool) -> Vec<u8> {
    fn fill<W: Write + std::io::Seek>(
        mut writer: zip::ZipWriter<W>,
        members: &[(String, Vec<u8>)],
        options: zip::write::SimpleFileOptions,
    ) -> W {
        writer.add_directory("2016", options).unwrap();
        for (name, bytes) in members {
            writer.start_file(name, options).unwrap();
            writer.write_all(bytes).unwrap();
        }
        writer.finish().unwrap()
    }
    if streamed {
        fill(zip::ZipWriter::new_stream(Vec::new()), members, options).into_inner()
    } else {
        fill(zip::ZipWriter::new(Cursor::new(Vec::new())), members, options).into_inner()
    }
}

pub fn one(name: &str, bytes: &[u8]) -> MemoryFiles {
    MemoryFiles::default().with(name, bytes)
}

pub fn features_scan() -> Scan {
    let geometry = Some(Geometry::new([SIDE; 2], Circle::inscribed([SIDE; 2])));
    Scan { recipe: Recipe { geometry, features: true, ..Recipe::default() }, ..Scan::default() }
}

pub fn batches(scan: &Scan, files: &dyn Files, pool: &dyn Pool) -> Vec<Batch> {
    let mut batches = Vec::new();
    let _: ControlFlow<()> = block_on(scan.run(files, pool, |batch| {
        batches.push(batch);
        ControlFlow::Continue(())
    }));
    batches
}

pub fn joined(batches: &[Batch]) -> (Vec<Frame>, Skips) {
    let mut skips = Skips::default();
    batches.iter().for_each(|batch| skips.merge(&batch.skips));
    (batches.iter().flat_map(|batch| batch.frames.clone()).collect(), skips)
}

pub fn read(files: &dyn Files) -> (Vec<Frame>, Skips) {
    joined(&batches(&features_scan(), files, &Inline))
}

pub fn causes(skips: &Skips) -> Vec<(Cause, u64)> {
    skips.groups.iter().map(|group| (group.cause, group.count)).collect()
}

/// Checks that every frame is one of `members`, with that image's features.
pub fn assert_genuine(frames: &[Frame], members: &Members) {
    for frame in frames {
        let (_, bytes) = members.iter().find(|(name, _)| *name == frame.name).unwrap();
        assert_eq!(frame.features, sky_features(&decode(bytes).unwrap(), &Circle::inscribed([SIDE; 2])));
    }
}
