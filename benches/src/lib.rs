//! Benchmarks through the Vulkan loader, on Tuff and its peers.
