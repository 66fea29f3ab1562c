//! Link options of the shared library.

use std::env;

fn main() {
    println!("cargo:rerun-if-changed=build.rs");
    println!("cargo:rerun-if-env-changed=QC_SONAME");
    if env::var("CARGO_CFG_TARGET_OS").as_deref() != Ok("linux") {
        return;
    }
    // A JVM unloads a library when its class loader is collected, even under running threads.
    println!("cargo:rustc-cdylib-link-arg=-Wl,-z,nodelete");
    // Only packaged builds get a SONAME: cargo makes no link of that name in target/release.
    if let Ok(soname) = env::var("QC_SONAME") {
        println!("cargo:rustc-cdylib-link-arg=-Wl,-soname,{soname}");
    }
}
