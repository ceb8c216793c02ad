//! Any pipeline-cache data loads as what is sound in it, which then saves and loads unchanged.

#![no_main]

use tuff_device::PipelineCache;

fn reloaded(data: &[u8]) -> Vec<u8> {
    PipelineCache::new(data).records().concat()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The header names this build, which no seed can know.
    for data in [bytes, &[&reloaded(&[]), bytes].concat()] {
        let saved = reloaded(data);
        assert!(saved.len() <= data.len().max(reloaded(&[]).len()));
        assert_eq!(reloaded(&saved), saved);
    }
});
