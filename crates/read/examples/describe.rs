//! Prints what each file named on the command line is taken for, and how long reading it takes.

use folsom_core::ReadOptions;
use folsom_core::time::format_time;

fn main() -> std::io::Result<()> {
    for path in std::env::args().skip(1) {
        let start = std::time::Instant::now();
        let results = folsom_read::read(&path, std::fs::File::open(&path)?, &ReadOptions::default(), &mut |_| true);
        let elapsed = start.elapsed();
        for result in results {
            match result {
                Ok(file) => {
                    let span = file.table.span().map(|(first, last)| [first, last].map(format_time));
                    println!("{}: {:?}, {} rows {span:?}, {elapsed:.0?}", file.name, file.kind, file.table.len());
                    println!("  {:?} {:?} {:?}", file.warnings, file.position, file.table.names);
                }
                Err(error) => println!("{error}"),
            }
        }
    }
    Ok(())
}
