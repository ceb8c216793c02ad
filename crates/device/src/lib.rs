//! Vulkan objects, capabilities, commands and queues.
