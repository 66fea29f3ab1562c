//! Compact KLL bytes of any shape, written without the library.

/// Sorts each level, and takes the min and max from the values. `None` if `k` has no room.
pub fn kll(k: u16, min_k: u16, levels: &[Vec<f64>]) -> Option<Vec<u8>> {
    let capacity: usize = (0..levels.len() as u32).map(|depth| room(k, depth)).sum();
    let mut offset = capacity.checked_sub(levels.iter().map(Vec::len).sum())?;
    let weights = (levels.iter().zip(0..)).map(|(level, height)| (level.len() as u128) << height);
    let count = u64::try_from(weights.sum::<u128>()).ok()?;

    let mut bytes = vec![5, 1, 15, 2];
    bytes.extend(k.to_le_bytes());
    bytes.extend([8, 0]);
    bytes.extend(count.to_le_bytes());
    bytes.extend(min_k.to_le_bytes());
    bytes.extend([levels.len() as u8, 0]);
    for level in levels {
        bytes.extend((offset as u32).to_le_bytes());
        offset += level.len();
    }
    let all = levels.iter().flatten().copied();
    bytes.extend(all.clone().min_by(f64::total_cmp)?.to_le_bytes());
    bytes.extend(all.max_by(f64::total_cmp)?.to_le_bytes());
    for mut level in levels.iter().cloned() {
        level.sort_by(f64::total_cmp);
        bytes.extend(level.into_iter().flat_map(f64::to_le_bytes));
    }
    Some(bytes)
}

fn room(k: u16, depth: u32) -> usize {
    let (above, below) = (u128::from(k) << depth, 3u128.pow(depth));
    ((2 * above + below) / (2 * below)).max(8) as usize
}
