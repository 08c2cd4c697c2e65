use folsom_core::derived::{self, MAGIC};
use folsom_core::{Kind, LoadedFile, Origin, Table};

/// Version 1 of [`example`]. Users' browsers hold such bytes, so they must always open.
const VERSION_1: &[u8] = b"\0folsom-table\x01\x05a.csv\x03\x02\x78\xf0\x01\x01\x05cnn_0\x01\x02\
    \0\0\0\0\0\0\xe0\x3f\0\0\0\0\0\0\0\xc0\0\x01\x03abc\0\x03\x20900150983cd24fb0d6963f7d28e17f72\0\x03";

fn activations(times: Vec<i64>, values: Vec<f64>) -> LoadedFile {
    let mut table = Table::new(times);
    table.push("cnn_0", values);
    derived::file("a.csv", Kind::ImageActivations, &table, b"abc", Origin::DerivedFromSimulated)
}

fn example() -> LoadedFile {
    activations(vec![60, 120], vec![0.500_04, -2.0])
}

#[test]
fn the_first_version_opens_with_its_origin() {
    assert_eq!(derived::decode(VERSION_1), Ok(example()));
    assert_eq!(derived::encode(&example()), VERSION_1);
}

#[test]
fn cut_foreign_and_newer_bytes_are_refused() {
    assert!((0..VERSION_1.len()).all(|length| derived::decode(&VERSION_1[..length]).is_err()));
    assert!(derived::decode(b"timestamp,cnn_0\n").is_err());
    assert!(derived::decode(&derived::encode(&activations(vec![120, 60], vec![0.0, 0.0]))).is_err());
    let mut newer = VERSION_1.to_vec();
    newer[MAGIC.len()] = 2;
    assert!(derived::decode(&newer).unwrap_err().cause.contains("version 2"));
}

#[test]
fn of_two_images_in_one_second_the_first_is_kept() {
    let file = activations(vec![60, 60, 120], vec![1.0, 2.0, 3.0]).data;
    assert_eq!(*file.table.columns[0], [1.0, 3.0]);
    assert!(file.warnings[0].contains("1, first at 1970-01-01 00:01"), "{:?}", file.warnings);
}
