//! Tells `src/embedded.rs` where Cargo puts the driver, which it builds before the command.

use std::env;
use std::path::PathBuf;

fn main() {
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR"));
    let profile = out.ancestors().nth(3).expect("OUT_DIR is PROFILE/build/PACKAGE/out");
    let is_windows = env::var_os("CARGO_CFG_WINDOWS").is_some();
    let library = profile.join(if is_windows { "deps/tuff.dll" } else { "deps/libtuff.so" });
    // The path goes into a string of the assembler, in a template of `global_asm!`.
    let escape = |byte: &u8| format!("\\{byte:03o}");
    let escaped: String = library.as_os_str().as_encoded_bytes().iter().map(escape).collect();
    println!("cargo::rustc-env=DRIVER_LIBRARY={escaped}");
    let section = if is_windows { ".rdata$tuff, \"dr\"" } else { ".rodata.tuff_library, \"a\"" };
    println!("cargo::rustc-env=DRIVER_SECTION={section}");
    println!("cargo::rustc-check-cfg=cfg(embeds_driver)");
    if cfg!(feature = "embedded-driver") && env::var("PROFILE").is_ok_and(|it| it == "release") {
        println!("cargo::rustc-cfg=embeds_driver");
    }
    println!("cargo::rerun-if-changed=build.rs");
}
