//! Sets the linker's options for the library.

fn main() {
    // The loader unloads a driver with its last instance. The few tables that the runtime libraries
    // keep for a whole process would then be lost, once for each load, so the library stays.
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-z,nodelete");
    }
    println!("cargo::rerun-if-changed=build.rs");
}
