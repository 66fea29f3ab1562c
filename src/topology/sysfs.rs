//! The topology according to Linux's `/sys/devices/system/node`.

use std::fs;
use std::path::Path;

use super::Node;

/// Far above any kernel's limits. It bounds the memory that a nonsensical file can cost.
const LARGEST_NUMBER: usize = u16::MAX as usize;

/// The online nodes, or `None` if `root` is missing or makes no sense.
pub fn nodes(root: &Path) -> Option<Vec<Node>> {
    let node = |id: usize| {
        Some(Node {
            id: id.try_into().ok()?,
            cpus: read_list(&root.join(format!("node{id}/cpulist")))?,
        })
    };
    let online = read_list(&root.join("online"))?;
    online.into_iter().map(node).collect()
}

/// Reads the kernel's notation for a set of numbers, such as `0-3,8,10-11`.
fn read_list(path: &Path) -> Option<Vec<usize>> {
    let mut numbers = Vec::new();
    for range in fs::read_to_string(path).ok()?.trim().split_terminator(',') {
        let (first, last) = range.split_once('-').unwrap_or((range, range));
        let (first, last): (usize, usize) = (first.parse().ok()?, last.parse().ok()?);
        if first > last || last > LARGEST_NUMBER || numbers.last() >= Some(&first) {
            return None;
        }
        numbers.extend(first..=last);
    }
    Some(numbers)
}

#[cfg(test)]
mod tests {
    use std::{env, process};

    use super::super::tests::nodes as expected;
    use super::*;

    fn read_made_up(name: &str, online: &str, cpu_lists: &[(i32, &str)]) -> Option<Vec<Node>> {
        let root = env::temp_dir().join(format!("quancurrent-{}-{name}", process::id()));
        fs::create_dir_all(&root).unwrap();
        fs::write(root.join("online"), online).unwrap();
        for (id, cpus) in cpu_lists {
            let folder = root.join(format!("node{id}"));
            fs::create_dir(&folder).unwrap();
            fs::write(folder.join("cpulist"), cpus).unwrap();
        }
        let found = nodes(&root);
        fs::remove_dir_all(&root).unwrap();
        found
    }

    #[test]
    fn four_nodes_with_gaps_no_cpus_and_high_cpu_numbers() {
        let lists = [(0, "0-1,8\n"), (1, "\n"), (8, "2\n"), (255, "2046-2048\n")];
        let machine = expected(&[
            (0, &[0, 1, 8]),
            (1, &[]),
            (8, &[2]),
            (255, &[2046, 2047, 2048]),
        ]);
        assert_eq!(read_made_up("four", "0-1,8,255\n", &lists), Some(machine));
    }

    #[test]
    fn missing_files_give_nothing() {
        assert_eq!(nodes(Path::new("/no/such/folder")), None);
        assert_eq!(read_made_up("partial", "0-1\n", &[(0, "0\n")]), None);
    }

    #[test]
    fn nonsense_gives_nothing() {
        for list in ["x", "-1", "3-1", "1,1", "0-", "0,,1", "0-99999999999"] {
            assert_eq!(read_made_up("nonsense", "0", &[(0, list)]), None, "{list}");
        }
    }
}
