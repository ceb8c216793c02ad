//! What the examples report and write.

use std::error::Error;
use std::fs::File;
use std::io::BufWriter;
use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

/// Does one step of an example, and says how long it took.
pub fn step<T>(description: &str, action: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = action();
    println!("{:6} ms  {description}", start.elapsed().as_millis());
    result
}

/// Writes a PNG file, and says whether that worked.
pub fn save(path: &Path, size: [u32; 2], pixels: &[[u8; 4]]) -> ExitCode {
    if let Err(error) = write_png(path, size, pixels) {
        eprintln!("Cannot write {}: {error}", path.display());
        return ExitCode::FAILURE;
    }
    println!("Wrote {}", path.display());
    ExitCode::SUCCESS
}

fn write_png(path: &Path, size: [u32; 2], pixels: &[[u8; 4]]) -> Result<(), Box<dyn Error>> {
    let mut encoder = png::Encoder::new(BufWriter::new(File::create(path)?), size[0], size[1]);
    encoder.set_color(png::ColorType::Rgb);
    let bytes: Vec<u8> =
        pixels.iter().flat_map(|&[red, green, blue, _]| [red, green, blue]).collect();
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&bytes)?;
    Ok(writer.finish()?)
}
