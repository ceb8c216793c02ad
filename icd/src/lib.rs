//! The Vulkan loader's driver interface.
