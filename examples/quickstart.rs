//! The shortest use of the library from Rust.

fn main() -> quancurrent::Result<()> {
    // README begin
    use quancurrent::{Mode, Sketch};

    let sketch = Sketch::new()?;
    let mut writer = sketch.writer()?; // one for each writing thread
    let work = move || (1..=1000).try_for_each(|i| writer.update(f64::from(i)));
    std::thread::spawn(work).join().unwrap()?;

    let snapshot = sketch.snapshot()?;
    println!("p99 = {}", snapshot.quantile(0.99, Mode::Inclusive)?);
    // README end
    Ok(())
}
