//! Settings, messages and worker threads: Tuff as a guest in another process.
