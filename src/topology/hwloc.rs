//! The topology according to libhwloc.
//!
//! hwloc2 panics when asked for its NUMA node objects, and the names of its objects are unsound to
//! read, so this module looks only at the sets of nodes that the machine and its CPUs carry.

use std::collections::BTreeMap;
use std::path::Path;

use hwloc2::{ObjectType, Topology, TopologyFlag, TopologyObject};

use super::Node;

/// The machine's nodes, or `None` if hwloc cannot tell.
///
/// hwloc visits each CPU to identify it, and then gives the calling thread its affinity back.
pub fn nodes() -> Option<Vec<Node>> {
    // Without this folder libhwloc would complain on the host's stderr.
    if cfg!(target_os = "linux") && !Path::new("/sys/devices/system/cpu/cpu0/topology").exists() {
        return None;
    }
    let topology = Topology::with_flags(vec![TopologyFlag::IncludeDisallowed])?;
    let cpus = topology.objects_with_type(&ObjectType::PU).ok()?;
    let near_nodes = |cpu: &TopologyObject| Some((cpu.os_index() as usize, node_ids(cpu)?));
    let cpus: Option<Vec<_>> = cpus.into_iter().map(near_nodes).collect();
    Some(share_out(&node_ids(topology.object_at_root())?, &cpus?))
}

fn node_ids(object: &TopologyObject) -> Option<Vec<i32>> {
    let ids = object.nodeset()?.into_iter();
    ids.map(|id| id.try_into().ok()).collect()
}

/// Gives each CPU to one of the nodes near it. hwloc also counts nodes that are only memory as near
/// (high-bandwidth memory, or an expander that serves the whole machine). A CPU's own node is the
/// one that the fewest CPUs share, and among those the first.
fn share_out(ids: &[i32], cpus: &[(usize, Vec<i32>)]) -> Vec<Node> {
    let mut sharers = BTreeMap::<i32, usize>::new();
    for &id in cpus.iter().flat_map(|(_, near)| near) {
        *sharers.entry(id).or_default() += 1;
    }
    let node = |&id: &i32| {
        let is_home = |near: &[i32]| near.iter().min_by_key(|id| sharers[id]) == Some(&id);
        let own = cpus.iter().filter(|(_, near)| is_home(near));
        let cpus = own.map(|&(cpu, _)| cpu).collect();
        Node { id, cpus }
    };
    ids.iter().map(node).collect()
}

#[cfg(test)]
mod tests {
    use std::process::Command;
    use std::{env, thread};

    use super::super::tests::nodes as expected;
    use super::*;

    #[test]
    fn nodes_that_are_only_memory_get_no_cpus() {
        let cpus = [(0, vec![0, 1, 3]), (1, vec![0, 2, 4]), (2, vec![0, 2, 4])];
        assert_eq!(
            share_out(&[0, 1, 2, 3, 4], &cpus),
            expected(&[(0, &[]), (1, &[0]), (2, &[1, 2]), (3, &[]), (4, &[])])
        );
    }

    /// Checks what is found when hwloc is told of another machine. The environment is the whole
    /// process's, so the calling test runs again in a process of its own.
    fn check_made_up(variable: &str, value: &str, machine: &[(i32, &[usize])]) {
        if env::var(variable).as_deref() == Ok(value) {
            return assert_eq!(super::super::Topology::system().nodes(), expected(machine));
        }
        let mut again = Command::new(env::current_exe().unwrap());
        again.args(["--exact", thread::current().name().unwrap()]);
        let output = again.env(variable, value).output().unwrap();
        let report = String::from_utf8_lossy(&output.stdout);
        assert!(report.contains("ok. 1 passed"), "{report}");
    }

    #[test]
    fn four_synthetic_nodes_with_gaps() {
        check_made_up(
            "HWLOC_SYNTHETIC",
            "pack:4 numa:1(indexes=0,2,5,9) core:2 pu:1",
            &[(0, &[0, 1]), (2, &[2, 3]), (5, &[4, 5]), (9, &[6, 7])],
        );
    }

    #[test]
    fn nodes_and_cpus_outside_the_cpuset_are_kept() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/src/topology/half_allowed.xml");
        check_made_up("HWLOC_XMLFILE", path, &[(0, &[0]), (1, &[1])]);
    }
}
