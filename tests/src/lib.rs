//! Tests through the Vulkan loader, and their harness.
