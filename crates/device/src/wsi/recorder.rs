//! Saves presented frames as PNG files (`TUFF_FRAMES`).

use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::{fs, io};

use tuff_host::log;
use tuff_wsi::Frame;

/// Saves a frame in `folder`. Frames are numbered across all swapchains of the process, so that a
/// resize overwrites none. Only the first failure is reported.
pub fn record(folder: &Path, frame: &Frame<'_>) {
    static HAS_FAILED: AtomicBool = AtomicBool::new(false);
    if let Err(error) = save(folder, frame)
        && !HAS_FAILED.swap(true, Ordering::Relaxed)
    {
        log!("TUFF_FRAMES: cannot write to {}: {error}", folder.display());
    }
}

fn save(folder: &Path, frame: &Frame<'_>) -> io::Result<()> {
    static COUNT: AtomicU64 = AtomicU64::new(0);
    fs::create_dir_all(folder)?;
    frame.save(&folder.join(format!("frame-{:06}.png", COUNT.fetch_add(1, Ordering::Relaxed))))
}
