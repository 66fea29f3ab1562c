//! The machine's NUMA nodes, for programs that place their own threads.
//!
//! Nothing here is needed to use a sketch: a writer detects its node by itself.
//!
//! ```
//! for node in quancurrent::numa::nodes() {
//!     std::thread::spawn(move || match quancurrent::numa::bind_thread(node) {
//!         Ok(()) => println!("running on node {node}"),
//!         Err(error) => println!("node {node}: {error}"),
//!     })
//!     .join()
//!     .unwrap();
//! }
//! ```

use super::{Topology, os};
use crate::Result;

/// The numbers of the machine's nodes, ascending. There is at least one, and they can have gaps.
pub fn nodes() -> Vec<i32> {
    let nodes = Topology::system().nodes();
    nodes.iter().map(|node| node.id).collect()
}

/// Confines the calling thread to the CPUs of `node`; -1 means the node that it is on now.
///
/// # Errors
/// [`InvalidNode`](crate::Error::InvalidNode) if the machine has no such node, and
/// [`BindFailed`](crate::Error::BindFailed) if the node has no CPU that the thread's cpuset allows.
/// The thread's affinity is then unchanged.
pub fn bind_thread(node: i32) -> Result<()> {
    let topology = Topology::system();
    let index = match node {
        -1 => topology.current_index(),
        id => topology.index_of(id)?,
    };
    os::set_thread_affinity(&topology.nodes()[index].cpus)
}
