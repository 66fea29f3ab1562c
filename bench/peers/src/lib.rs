//! DDSketch, t-digest and HdrHistogram at their customary settings, for `harness/subjects/peer.hpp`.

use std::ffi::{CStr, c_char};
use std::slice;

use datasketches::ddsketch::DdSketch;
use datasketches::tdigest::TDigestMut;
use hdrhistogram::Histogram;

const DDSKETCH_RELATIVE_ERROR: f64 = 0.01;
const TDIGEST_K: u16 = 200;
const HDR_DIGITS: u8 = 3;
/// HdrHistogram counts integers, so it gets seconds as microseconds.
const HDR_SCALE: f64 = 1e6;

pub enum PeerSketch {
    DdSketch(DdSketch),
    TDigest(TDigestMut),
    Hdr(Histogram<u64>),
}

impl PeerSketch {
    fn new(name: &str) -> Option<Self> {
        match name {
            "ddsketch" => DdSketch::new(DDSKETCH_RELATIVE_ERROR)
                .ok()
                .map(Self::DdSketch),
            "t-digest" => TDigestMut::new(TDIGEST_K).ok().map(Self::TDigest),
            "hdrhistogram" => Histogram::new(HDR_DIGITS).ok().map(Self::Hdr),
            _ => None,
        }
    }

    fn update(&mut self, values: &[f64]) {
        let values = values.iter().copied();
        match self {
            Self::DdSketch(sketch) => values.for_each(|value| sketch.update(value)),
            Self::TDigest(digest) => values.for_each(|value| digest.update(value)),
            Self::Hdr(histogram) => values.for_each(|value| {
                let recorded = histogram.record((value * HDR_SCALE) as u64);
                recorded.expect("the histogram grows by itself");
            }),
        }
    }

    fn quantile(&mut self, phi: f64) -> Option<f64> {
        match self {
            Self::DdSketch(sketch) => sketch.quantile(phi).ok()?,
            Self::TDigest(digest) => digest.quantile(phi).ok()?,
            Self::Hdr(histogram) => Some(histogram.value_at_quantile(phi) as f64 / HDR_SCALE),
        }
    }
}

/// Null for an unknown name.
///
/// # Safety
/// `name` is a C string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn peer_new(name: *const c_char) -> Option<Box<PeerSketch>> {
    // SAFETY: the caller's promise.
    let name = unsafe { CStr::from_ptr(name) };
    PeerSketch::new(name.to_str().ok()?).map(Box::new)
}

/// # Safety
/// `values` points to `len` doubles.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn peer_update(sketch: &mut PeerSketch, values: *const f64, len: usize) {
    // SAFETY: the caller's promise.
    sketch.update(unsafe { slice::from_raw_parts(values, len) });
}

/// NaN if there is no answer.
#[unsafe(no_mangle)]
pub extern "C" fn peer_quantile(sketch: &mut PeerSketch, phi: f64) -> f64 {
    sketch.quantile(phi).unwrap_or(f64::NAN)
}

#[unsafe(no_mangle)]
pub extern "C" fn peer_count(sketch: &PeerSketch) -> u64 {
    match sketch {
        PeerSketch::DdSketch(sketch) => sketch.total_weight(),
        PeerSketch::TDigest(digest) => digest.total_weight(),
        PeerSketch::Hdr(histogram) => histogram.len(),
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn peer_free(sketch: Option<Box<PeerSketch>>) {
    drop(sketch);
}
