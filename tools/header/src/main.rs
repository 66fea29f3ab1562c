//! Prints the C header of src/ffi. Run it from the project's root.

use std::error::Error;
use std::io;

fn main() -> Result<(), Box<dyn Error>> {
    cbindgen::Builder::new()
        .with_config(cbindgen::Config::from_file("tools/header/cbindgen.toml")?)
        .with_src("src/ffi/mod.rs")
        .generate()?
        .write(io::stdout());
    Ok(())
}
